"""Each total-station driver against its simulator, over a real socket."""

import random
from contextlib import contextmanager
from types import SimpleNamespace

import pytest

from firmware_bridge.base.config import InstrumentConfig
from firmware_bridge.catalog import make_driver
from firmware_bridge.transport.link import Link
from hil_sim.devices.gsi_online import GsiStation
from hil_sim.devices.specimens import specimens
from hil_sim.devices.telescope import SHOT_FAULTS, scaled_aim
from hil_sim.ports import SimPort
from hil_sim.wire.device import Reply
from tests.firmware_bridge.scripted import first_good, reader

WITH_REC_KEY = ["gsi-online", "topcon-gts", "sokkia", "kolida"]
ALL = ["geocom", *WITH_REC_KEY]


@contextmanager
def station(name, timeout_s=10):
    """`rig.line(request, reply)` gives the pieces that reach the driver."""
    rig = SimpleNamespace(scale=1.0, line=lambda _, reply: [reply])
    rig.device, rig.truth, _ = specimens()[name](lambda: rig.scale)
    hear = rig.device.listen()

    def carry(chunk):
        return [Reply(piece) for piece in rig.line(chunk, b"".join(r.frame for r in hear(chunk))) if piece]

    with SimPort([SimpleNamespace(listen=lambda: carry)], 1_000_000, "socket") as port:
        config = InstrumentConfig(name="x", driver=name, port=port.address, timeout_s=timeout_s, baud=115200)
        rig.driver = make_driver(config, {})
        rig.link = Link(rig.driver.port, rig.driver.line)
        rig.read = lambda: rig.driver.read(rig.link)
        try:
            yield rig
        finally:
            rig.link.close()


def assert_true(sample, rig, within=1e-6):
    assert sample.cause is None
    assert sample.values == pytest.approx(rig.truth(), abs=within)


@pytest.mark.parametrize("name", ALL)
def test_true_shot_and_serial_number_through_echo_stray_bytes_and_splits(name):
    with station(name) as rig:
        rig.line = lambda echo, reply: [echo, b"\xff", *(bytes([one]) for one in reply), b"\x00"]
        for rig.scale in (1.0, 1.2345, 2.0):
            assert_true(rig.read(), rig)
        assert rig.driver.serial_number(rig.link) == getattr(rig.device, "serial_number", None)


@pytest.mark.parametrize("name", ALL)
@pytest.mark.parametrize(
    ("fault", "code"), list(zip(SHOT_FAULTS, ["no_values", "no_distance", "stale_distance"], strict=True))
)
def test_named_fault_is_bad_with_its_cause_then_recovers(name, fault, code):
    waits_out_timeout = (name, code) == ("topcon-gts", "no_values")
    with station(name, timeout_s=0.5 if waits_out_timeout else 10) as rig:
        first_good(rig.read)
        rig.device.fault, rig.scale = fault, 1.5
        cause = rig.read().cause
        assert (cause.code, "请" in cause.message_zh) == (code, True)
        rig.device.fault = None
        assert_true(first_good(rig.read), rig)


@pytest.mark.slow
@pytest.mark.parametrize("name", WITH_REC_KEY)
def test_late_shot_is_not_taken_for_the_next(name):
    held = []

    def hold_shot(request, reply):
        if rig.driver.command not in request:
            return [reply]
        held.append(reply)
        return []

    with station(name, timeout_s=0.2) as rig:
        rig.line = hold_shot
        assert rig.read().cause.code == "timeout"
        rig.line, rig.scale = lambda _, reply: [held.pop() if held else b"", reply], 1.5
        assert_true(first_good(rig.read), rig)


@pytest.mark.parametrize("name", WITH_REC_KEY)
@pytest.mark.parametrize("setting", ["in_feet", "in_gon", "counts_from_horizon"])
def test_other_units_are_converted_where_stated_and_else_refused(name, setting):
    converted = {
        ("gsi-online", "in_feet"): 0.16,
        ("gsi-online", "in_gon"): 1e-5,
        ("topcon-gts", "in_gon"): 1e-4,
    }
    with station(name) as rig:
        setattr(rig.device, setting, True)
        if within := converted.get((name, setting)):
            assert_true(rig.read(), rig, within)
        else:
            assert rig.read().cause.code == "wrong_unit"


@pytest.mark.parametrize("name", WITH_REC_KEY)
def test_rec_key_gives_each_record_once_however_split_and_flags_an_old_distance(name):
    with station(name) as rig:
        rig.read()
        rig.scale = 1.5
        stream, truth = rig.device.press_rec(), rig.truth()
        rig.device.fault, rig.scale = "old distance re-sent", 1.7
        stream += rig.device.press_rec()
    samples, rest = [], b""
    for byte in stream:
        more, rest = rig.driver.pushed(rest + bytes([byte]))
        samples += more
    assert [sample.cause and sample.cause.code for sample in samples] == [None, "stale_distance"]
    assert samples[0].values == pytest.approx(truth)


@pytest.mark.parametrize("name", WITH_REC_KEY)
def test_damaged_records_never_give_a_wrong_shot_or_a_growing_rest(name):
    chance = random.Random(7)
    with station(name) as rig:
        rig.read()
    refused = 0
    for _ in range(500):
        rig.scale = chance.uniform(1, 2)
        record = bytearray(rig.device.press_rec())
        at = chance.randrange(len(record))
        # GSI has no checksum, so a digit changed into another can pass.
        noise = chance.choice(b"\x00\xff\rx" if name == "gsi-online" else range(256))
        record[at : at + chance.randrange(2)] = bytes([noise]) * chance.randrange(2)
        for sample in rig.driver.pushed(bytes(record))[0]:
            refused += sample.cause is not None
            assert sample.cause or sample.values == pytest.approx(rig.truth())
    assert refused > 200
    samples, rest = rig.driver.pushed(b"1" * 600)
    assert (samples[0].cause.code, rest) == ("garbled", b"")


def test_gsi_16_words_are_read_too():
    aim = scaled_aim(lambda: 1.3)
    with (
        SimPort([GsiStation(aim, word_digits=16)], 115200) as port,
        reader("gsi-online", port.address) as read,
    ):
        sample = read()
    assert (sample.cause, sample.values) == (None, pytest.approx(aim()))
