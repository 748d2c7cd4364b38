"""Every named fault against every driver, in virtual time. Real ports are in test_faults_on_ports.py."""

import math
import random

import pytest

from firmware_bridge.catalog import built_in_drivers
from firmware_bridge.transport.link import MAX_INPUT_BYTES, Link
from hil_sim.faults.line import FAULTS, Fault, Faults
from hil_sim.wire.device import Reply
from tests.firmware_bridge.virtual_line import DETECTABLE, MAKERS, TARGETS, campaign, rig

HARMLESS = ("echo", "stray", "split")
every_target = pytest.mark.parametrize("target", TARGETS)


def test_every_driver_has_a_specimen():
    assert built_in_drivers() <= MAKERS.keys()


@pytest.mark.slow
@pytest.mark.parametrize("name", DETECTABLE)
def test_fault_gives_the_truth_or_a_cause_and_passes(name):
    tallies = {target: campaign(target, [name], reads=12, rate=0.5) for target in TARGETS}
    assert {target: tally.wrong[0] for target, tally in tallies.items() if tally.wrong} == {}
    assert [target for target, tally in tallies.items() if (tally.reads_to_recover or 99) > 6] == []
    assert all(tallies[target].struck[name] for target in ("pta9b01", "tuf2000m"))


@pytest.mark.slow
@pytest.mark.parametrize("name", HARMLESS)
@every_target
def test_fault_that_leaves_the_reply_whole_costs_no_reading(target, name):
    tally = campaign(target, [name], reads=8, rate=1)
    assert (tally.good, tally.causes) == (8, {})
    assert tally.struck[name] >= 8


@every_target
def test_pause_that_a_device_needs_is_learnt(target):
    with rig(target, Faults(["needs-pause"], pause_s=0.15)) as bench:
        causes = []
        for _ in range(30):
            bench.line.sleep(0.5)
            causes.append(bench.read().cause)
    assert causes[-10:] == [None] * 10


def test_dead_unit_teaches_no_pause():
    faults = Faults(["dead"])
    with rig("tuf2000m/rtu" if "tuf2000m/rtu" in TARGETS else "tuf2000m", faults) as bench:

        def virtual_duration_s():
            faults.rate = 0
            while bench.read().cause:
                pass
            started_at = bench.line.now
            bench.read()
            return bench.line.now - started_at

        before_s, faults.rate = virtual_duration_s(), 1
        assert {bench.read().cause.code for _ in range(20)} == {"timeout"}
        assert virtual_duration_s() == pytest.approx(before_s, abs=1e-3)


@pytest.mark.slow
@every_target
def test_random_faults_never_give_a_wrong_good_value(target):
    tally = campaign(target, DETECTABLE, reads=120, rate=0.2, seed=7)
    assert tally.wrong == []
    assert tally.good > 10
    assert tally.causes
    assert tally.reads_to_recover


@every_target
def test_one_late_reply_after_another_is_never_taken(target):
    tally = campaign(target, ["late"], reads=100, rate=0.15, seed=3)
    assert tally.wrong == []
    assert tally.struck["late"] > 5


def test_changed_digit_is_seen_only_with_a_checksum():
    assert campaign("dimetix", ["changed-digit"], reads=20, rate=1).wrong
    for target in ("tuf2000m", "pta9b01"):
        tally = campaign(target, ["changed-digit"], reads=20, rate=1)
        assert tally.wrong == []
    assert campaign("tuf2000m", ["changed-digit"], reads=20, rate=1).causes


def test_campaign_catches_a_link_that_keeps_old_input(monkeypatch):
    monkeypatch.setattr(Link, "clear", lambda *_: b"")
    monkeypatch.setattr("firmware_bridge.modbus.driver.ModbusDriver._get_back_in_step", lambda *_: None)
    assert campaign("pta9b01", ["late"], reads=20, rate=0.5).wrong


def test_unknown_fault_or_rate_is_refused():
    with pytest.raises(ValueError, match="'lte'; use one of late"):
        Faults(["lte"])
    with pytest.raises(ValueError, match="from 0 to 1"):
        Faults(["late"], rate=5)


def damaged(frame, chance):
    data = bytearray(frame)
    for _ in range(chance.randrange(4)):
        start = chance.randrange(len(data) + 1)
        filler = chance.choice(
            (
                b"",
                chance.randbytes(1),
                chance.randbytes(9),
                b"9" * 400,
                b"e999",
                b"nan",
                b"-",
                b".",
                b"\r\n",
                frame,
            )
        )
        data[start : start + chance.randrange(3)] = filler
    return bytes(data)


def pieces(data, chance):
    cuts = sorted(chance.randrange(len(data) + 1) for _ in range(chance.randrange(4)))
    return [data[start:end] for start, end in zip([0, *cuts], [*cuts, len(data)], strict=True)]


def assert_sound(sample):
    assert sample.values or sample.cause
    assert all(map(math.isfinite, sample.values.values()))
    assert all(len(frame.data) <= MAX_INPUT_BYTES for frame in sample.frames)


@every_target
def test_damaged_or_endless_replies_neither_crash_nor_hang_a_read(target, monkeypatch):
    chance = random.Random(target)

    def mangle(exchange):
        return [Reply(piece) for piece in pieces(damaged(exchange.frame, chance), chance)]

    monkeypatch.setitem(FAULTS, "mangle", Fault("", mangle))
    monkeypatch.setitem(FAULTS, "babble", Fault("", lambda _: [Reply(b"1" * 1500)] * 20))
    faults = Faults(["mangle"], rate=0.6)
    with rig(target, faults) as bench:
        for _ in range(60):
            assert_sound(bench.read())
        faults.names, faults.rate = ("babble",), 1
        assert_sound(sample := bench.read())
        assert sample.cause


@every_target
def test_pushed_input_split_or_damaged_stays_bounded(target):
    chance = random.Random(target)
    with rig(target, Faults([])) as bench:
        records = [frame.data for frame in bench.read().frames if frame.direction == "received"]

    def feed(chunks):
        samples, rest = [], b""
        for chunk in chunks:
            more, rest = bench.driver.pushed(rest + chunk)
            samples += more
            assert len(rest) <= MAX_INPUT_BYTES
        for sample in samples:
            assert_sound(sample)
        return [sample.values for sample in samples if sample.cause is None]

    whole = b"".join(records)
    assert feed(bytes([byte]) for byte in whole) == feed([whole])
    for _ in range(200):
        feed(pieces(damaged(chance.choice(records), chance), chance))
    for endless in (b"1", b"\x00", b"\xaa", b" ", records[-1][:1], records[-1][:-2]):
        feed([(endless * 1000)[:1000]] * 6)
