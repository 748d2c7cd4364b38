"""Faults of the line, by name. `Faults(names).wrap(device)` or `SimPort(..., faults=...)` applies them."""

import math
import random
import time
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from hil_sim.faults import frames as frames
from hil_sim.wire.device import Device, Listener, Reply

# A USB adapter's latency timer.
_BURST_GAP_S = 0.016


class Faults:
    """Spoils the share `rate` of exchanges, each with one of `names`. Both may be changed while it runs.

    `struck` counts the faults that changed something: one that a protocol cannot have changes nothing.
    """

    def __init__(
        self,
        names: Iterable[str],
        rate: float = 1.0,
        seed: int = 0,
        late_s: float = 3.0,
        pause_s: float = 0.04,
    ) -> None:
        self.names = tuple(names)
        if unknown := [name for name in self.names if name not in FAULTS]:
            raise ValueError(f"unknown fault {unknown[0]!r}; use one of {', '.join(FAULTS)}")
        if not 0 <= rate <= 1:
            raise ValueError(f"the rate of faults must be from 0 to 1, got {rate}")
        self.rate = rate
        self.late_s = late_s
        self.pause_s = pause_s
        self.random = random.Random(seed)
        self.struck: Counter[str] = Counter()

    def wrap(self, device: Device) -> Device:
        return _FaultyDevice(device, self)


@dataclass
class Exchange:
    """What a fault sees. `held` outlives the exchange, and goes out joined to the next reply."""

    faults: Faults
    request: bytes = b""
    replies: list[Reply] = field(default_factory=list)
    since_reply_s: float = math.inf
    held: bytes = b""

    @property
    def frame(self) -> bytes:
        return self.replies[-1].frame

    def ending_in(self, frame: bytes | None) -> list[Reply] | None:
        return None if frame is None else [*self.replies[:-1], self.replies[-1]._replace(frame=frame)]


class Fault(NamedTuple):
    """`spoil` gives what is sent in place of the replies, or None where the fault cannot happen."""

    description: str
    spoil: Callable[[Exchange], list[Reply] | None]
    # False if a protocol without a checksum has no way to notice it.
    detectable: bool = True


def _late(exchange: Exchange) -> list[Reply]:
    first, *rest = exchange.replies
    return [first._replace(delay_s=first.delay_s + exchange.faults.late_s), *rest]


def _short(exchange: Exchange) -> list[Reply] | None:
    return exchange.ending_in(
        exchange.frame[: exchange.faults.random.randrange(1, max(len(exchange.frame), 2))]
    )


def _stray(exchange: Exchange) -> list[Reply]:
    before, after = exchange.faults.random.choice(((1, 0), (0, 1), (1, 1)))
    stray = [Reply(exchange.faults.random.choice((b"\x00", b"\xff")))]
    return stray * before + exchange.replies + stray * after


def _split(exchange: Exchange) -> list[Reply]:
    frame = exchange.frame
    cuts = sorted(exchange.faults.random.sample(range(1, len(frame)), min(2, len(frame) - 1)))
    pieces = (frame[start:end] for start, end in zip([0, *cuts], [*cuts, len(frame)], strict=True))
    return [*exchange.replies[:-1], *(Reply(piece, delay_s=_BURST_GAP_S) for piece in pieces)]


def _joined(exchange: Exchange) -> list[Reply] | None:
    if exchange.held:
        return None
    exchange.held = b"".join(reply.frame for reply in exchange.replies)
    return []


def _changed(exchange: Exchange, places: Iterable[int], change: Callable[[int], int]) -> list[Reply] | None:
    if not (places := list(places)) or frames.is_modbus_tcp(exchange.frame):
        return None
    frame = bytearray(exchange.frame)
    place = exchange.faults.random.choice(places)
    frame[place] = change(frame[place])
    return exchange.ending_in(bytes(frame))


def _bad_checksum(exchange: Exchange) -> list[Reply] | None:
    places = range(len(exchange.frame)) if frames.has_checksum(exchange.frame) else ()
    return _changed(exchange, places, lambda byte: byte ^ 1 << exchange.faults.random.randrange(8))


def _parity_error(exchange: Exchange) -> list[Reply] | None:
    return _changed(exchange, (place for place, byte in enumerate(exchange.frame) if byte), lambda _: 0)


def _changed_digit(exchange: Exchange) -> list[Reply] | None:
    digits = (place for place, byte in enumerate(exchange.frame) if byte in b"0123456789")
    return _changed(exchange, digits, lambda byte: byte ^ 1)


def _reframed(change: Callable[[bytes], bytes | None]) -> Callable[[Exchange], list[Reply] | None]:
    return lambda exchange: exchange.ending_in(change(exchange.frame))


FAULTS: dict[str, Fault] = {
    "late": Fault("the reply comes after the timeout", _late),
    "short": Fault("the end of the reply is lost", _short),
    "short-data": Fault("a sound Modbus frame lacks a register", _reframed(frames.with_a_register_missing)),
    "wrong-unit": Fault("another unit answers", _reframed(frames.from_another_unit)),
    "wrong-function": Fault("the reply is to another function", _reframed(frames.for_another_function)),
    "echo": Fault("the adapter echoes the request", lambda it: [Reply(it.request), *it.replies]),
    "stray": Fault("a 00 or FF comes before or after the reply", _stray),
    "split": Fault("the reply comes in bursts", _split),
    "joined": Fault("the reply is held back and comes in one piece with the next", _joined),
    "bad-checksum": Fault("one bit of a frame with a checksum is flipped", _bad_checksum),
    "parity-error": Fault("one byte of the reply arrives as 00", _parity_error),
    "changed-digit": Fault("one digit turns into another", _changed_digit, detectable=False),
    "needs-pause": Fault(
        "a request that comes right after a reply is ignored",
        lambda it: [] if it.since_reply_s < it.faults.pause_s else None,
    ),
    "dead": Fault("there is no reply", lambda _: []),
    "hang-up": Fault("the TCP peer closes the connection", lambda _: [Reply(b"", hangs_up=True)]),
}
_MAX_REQUEST_BYTES = 512


@dataclass
class _FaultyDevice:
    device: Device
    faults: Faults

    def listen(self) -> Listener:
        hear, faults, exchange = self.device.listen(), self.faults, Exchange(self.faults)
        replied_at = -math.inf

        def spoil(chunk: bytes) -> list[Reply]:
            nonlocal replied_at
            exchange.request, exchange.replies = chunk[-_MAX_REQUEST_BYTES:], hear(chunk)
            if not (replies := exchange.replies):
                return []
            exchange.since_reply_s, held = time.perf_counter() - replied_at, exchange.held
            if faults.names and faults.random.random() < faults.rate:
                name = faults.random.choice(faults.names)
                if (spoilt := FAULTS[name].spoil(exchange)) is not None:
                    faults.struck[name] += 1
                    replies = spoilt
            if not replies:
                return []
            replied_at, exchange.held = time.perf_counter(), b""
            return [replies[0]._replace(frame=held + replies[0].frame), *replies[1:]]

        return spoil
