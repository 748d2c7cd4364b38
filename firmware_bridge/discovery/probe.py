"""Searches one port for instruments, with nothing but the requests by which drivers read."""

import time
from collections.abc import Generator, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from firmware_bridge.base.config import SettingError
from firmware_bridge.base.sample import Cause, Frame, ReadError, Sample, Words
from firmware_bridge.discovery.probe_plan import Knock, Plan, Question
from firmware_bridge.drivers.driver import UNANSWERED_CODES
from firmware_bridge.modbus.driver import rtu_silence_s
from firmware_bridge.modbus.transaction import RefusedError, RegisterRead
from firmware_bridge.transport.link import Link

# Long enough for a rangefinder's shot at a good target.
_PATIENT_WAIT_S = 2.0
_LONGEST_CONFIRMATION_S = 5.0
_SETTLE_S = 0.03
_PORT_CODES = frozenset(("port_unavailable", "port_lost", "closed"))
_NOT_THIS_DRIVER_CODES = UNANSWERED_CODES | {"line_busy", "modbus_exception"}
_GATEWAY_EXCEPTIONS = (10, 11)


class Candidate(NamedTuple):
    """A driver that understood the answers. `settings` are those of its block, without a name."""

    settings: dict[str, Any]
    title: Words
    sample: Sample
    serial_number: str | None


class Responder(NamedTuple):
    """One device, and every driver that may be its own: none, if only its Modbus framing is known."""

    where: str
    candidates: list[Candidate]


class Step(NamedTuple):
    done: int
    total: int
    trying: str


@dataclass
class Search:
    """`steps` does the work. `responders` and `noisy_lines` fill as it goes."""

    plan: Plan
    responders: list[Responder] = field(default_factory=list)
    # Where bytes came that no driver understood.
    noisy_lines: list[str] = field(default_factory=list)

    def steps(self) -> Generator[Step, None, None]:
        """Yields before each try. Closing it frees the port. Raises ReadError if the port fails."""
        plan = self.plan
        rounds = [(line, plan.knocks(line), plan.questions(line)) for line in plan.lines()]
        total = sum(len(knocks) + len(questions) for _, knocks, questions in rounds)
        done, refusals = 0, []
        for line, knocks, questions in rounds:
            link = Link(plan.port, line)
            try:
                for count, trying in self._search_line(link, knocks, questions):
                    yield Step(done + count, total, trying)
            except ReadError as error:
                # An adapter may refuse one line setting and take the next.
                refusals.append(error)
                if error.cause.code != "port_unavailable" or self.responders or len(refusals) == len(rounds):
                    raise
            finally:
                link.close()
            done += len(knocks) + len(questions)
            # All devices on a bus share its line settings.
            if any(_is_settled(responder) for responder in self.responders):
                return

    def _search_line(
        self, link: Link, knocks: list[Knock], questions: list[Question]
    ) -> Iterator[tuple[int, str]]:
        before = len(self.responders)
        for count, knock in enumerate(knocks):
            where = self._at(link, f"Modbus {knock.wire.upper()} #{knock.unit}")
            yield count, where
            if any(self._answers(link, knock, *read) for read in knock.reads):
                self.responders.append(Responder(where, _ranked(self._profiles_that_fit(link, knock))))
        if len(self.responders) > before:
            # A Modbus bus is spared the other protocols' bytes.
            return
        found: dict[int | None, list[Candidate]] = {}
        wait_s = self.plan.scope.wait_s
        for count, question in enumerate(questions, len(knocks)):
            yield count, self._at(link, question.driver)
            if candidate := self._ask(link, question, wait_s):
                found.setdefault(question.unit, []).append(candidate)
        known = [candidate for candidates in found.values() for candidate in candidates]
        if not any(candidate.sample.cause is None for candidate in known):
            answered = {candidate.settings["driver"] for candidate in known}
            for question in questions:
                if (question.on_factory_line or self.plan.scope.drivers) and question.driver not in answered:
                    yield len(knocks) + len(questions) - 1, self._at(link, question.driver)
                    if candidate := self._ask(link, question, max(wait_s, _PATIENT_WAIT_S)):
                        found.setdefault(question.unit, []).append(candidate)
        for unit, candidates in found.items():
            where = self._at(link, "" if unit is None else f"#{unit}") or link.port.name
            self.responders.append(Responder(where, _ranked(candidates)))

    def _answers(self, link: Link, knock: Knock, function: int, block: range) -> bool:
        number = link.next_transaction_id() if knock.wire == "tcp" else 0
        read = RegisterRead(knock.wire, knock.unit, function, block, number)
        received = b""
        try:
            link.clear(rtu_silence_s(link.line.baud))
            link.send(read.request)
            wire_s = (len(read.request) + read.reply_bytes) * link.line.character_s
            deadline = time.perf_counter() + self.plan.scope.wait_s + wire_s
            while chunk := link.receive(deadline):
                received += chunk
                if read.registers(received) is not None:
                    return True
        except RefusedError:
            return knock.wire != "tcp" or received[-1] not in _GATEWAY_EXCEPTIONS
        except ReadError as error:
            _raise_if_port_failed(error.cause)
        finally:
            self._note_noise(link, link.take_frames())
        return False

    def _profiles_that_fit(self, link: Link, knock: Knock) -> list[Candidate]:
        """Registers carry no names, so every profile is tried, and none is chosen."""
        address = {"unit": knock.unit} | ({} if knock.wire == "tcp" else {"framing": knock.wire})
        candidates = []
        for name in self.plan.profiles:
            with suppress(SettingError):
                candidates.append(self._candidate(link, name, address))
        return [candidate for candidate in candidates if candidate]

    def _ask(self, link: Link, question: Question, wait_s: float) -> Candidate | None:
        address = {} if question.unit is None else {"unit": question.unit}
        self._end_stray_input(link)
        for _ in range(2):
            link.unanswered.clear()
            sample = self.plan.make(question.driver, timeout_s=wait_s, **address).read(link)
            if _is_understood(sample):
                # That answer may be a late one to another driver, or cut short by the brief wait.
                self._settle(link)
                return self._candidate(link, question.driver, address)
            # A complaint may be about the bytes before this request, so it earns a second try.
            if not self._note_noise(link, sample.frames) or wait_s >= _PATIENT_WAIT_S:
                break
        return None

    def _candidate(self, link: Link, name: str, address: dict[str, Any]) -> Candidate | None:
        settings = address | self.plan.line_changes(name, link.line)
        driver = self.plan.make(name, **settings)
        if self.plan.scope.wait_s > driver.timeout_s:
            settings["timeout_s"] = self.plan.scope.wait_s
            driver = self.plan.make(name, **settings)
        elif driver.timeout_s > _LONGEST_CONFIRMATION_S and not self.plan.scope.drivers:
            # A kindred protocol answers some of a driver's requests and lets the others time out.
            driver = self.plan.make(name, timeout_s=_LONGEST_CONFIRMATION_S, **settings)
        sample = driver.read(link)
        if not _is_understood(sample):
            return None
        serial_number = None
        with suppress(ReadError):
            serial_number = driver.serial_number(link) if sample.values else None
        link.take_frames()
        return Candidate(
            {"driver": name, "port": link.port.name} | settings, driver.title, sample, serial_number
        )

    def _end_stray_input(self, link: Link) -> None:
        """Other protocols' requests lie in a text instrument's buffer until a line end comes."""
        try:
            link.clear()
            link.send(b"\r\n")
        except ReadError as error:
            _raise_if_port_failed(error.cause)
        self._settle(link)

    def _settle(self, link: Link) -> None:
        try:
            deadline = time.perf_counter() + _SETTLE_S
            while link.receive(deadline):
                pass
            link.clear(_SETTLE_S)
        except ReadError as error:
            _raise_if_port_failed(error.cause)
        self._note_noise(link, link.take_frames())

    def _note_noise(self, link: Link, frames: tuple[Frame, ...]) -> bool:
        heard = b"".join(frame.data for frame in frames if frame.direction == "received")
        for frame in frames:
            if frame.direction == "sent":
                heard = heard.replace(frame.data, b"")
        noisy, where = bool(heard.strip(b"\x00\xff")), self._at(link, "") or link.port.name
        if noisy and where not in self.noisy_lines:
            self.noisy_lines.append(where)
        return noisy

    def _at(self, link: Link, what: str) -> str:
        return what if link.port.is_network else f"{link.line} {what}".strip()


def _raise_if_port_failed(cause: Cause | None) -> None:
    if cause and cause.code in _PORT_CODES:
        raise ReadError(cause.code, cause.message, cause.message_zh)


def _is_understood(sample: Sample) -> bool:
    """An instrument that reports its own fault, such as an empty pipe, has still been found."""
    _raise_if_port_failed(sample.cause)
    return sample.cause is None or sample.cause.code not in _NOT_THIS_DRIVER_CODES


def _is_settled(responder: Responder) -> bool:
    """An error message alone may be a complaint about the line settings, so the search goes on."""
    return "Modbus" in responder.where or any(each.sample.values for each in responder.candidates)


def _ranked(candidates: list[Candidate]) -> list[Candidate]:
    """The more values a driver could read, the less likely its fit is chance."""
    return sorted(candidates, key=lambda each: (each.sample.cause is not None, -len(each.sample.values)))
