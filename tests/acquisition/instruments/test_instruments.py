import queue
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from acquisition.base.errors import NotFoundError
from acquisition.instruments.instruments import Instruments
from acquisition.instruments.polling import PollSchedule
from acquisition.instruments.station_config import StationConfig
from firmware_bridge.base.config import InstrumentConfig
from firmware_bridge.modbus.driver import ModbusDriver
from tests.firmware_bridge.scripted import rtu_reply, scripted_port


def bus(request):
    """Unit n is at n °C, and unit 9 is dead."""
    return [] if request[0] == 9 else [rtu_reply(request, {0: 10 * request[0], 1: 0})]


def probe(unit, port, timeout_s=30, **settings):
    return InstrumentConfig(
        name=f"t{unit}", driver="pta9b01", port=port, unit=unit, timeout_s=timeout_s, **settings
    )


def station(*instruments, on_poll=lambda name, sample: None):
    return closing(Instruments(StationConfig(instruments=instruments), on_poll))


def test_callers_and_polling_share_a_bus_without_mixing_replies():
    polls = queue.Queue()
    with (
        scripted_port(bus) as port,
        station(
            probe(1, port, poll_hz=1000), probe(2, port), probe(3, port), on_poll=lambda *p: polls.put(p)
        ) as s,
        ThreadPoolExecutor(4) as pool,
    ):
        s.start()
        polled = [polls.get(timeout=30)]
        samples = list(pool.map(s.read, ["t2", "t3"] * 10))
        assert [status.state for status in s.status()] == ["good"] * 3
    assert [sample.values["temperature_c"] for sample in samples] == [2, 3] * 10
    assert {(name, sample.values["temperature_c"]) for name, sample in [*polled, *polls.queue]} == {("t1", 1)}


def test_dead_unit_leaves_the_bus_to_the_living():
    polls = queue.Queue()
    with scripted_port(bus) as port:
        probes = probe(1, port, poll_hz=1000), probe(9, port, poll_hz=1000, timeout_s=0.1)
        with station(*probes, on_poll=lambda name, _: polls.put(name)) as instruments:
            instruments.start()
            names = [polls.get(timeout=30) for _ in range(60)]
            assert instruments.status()[1].cause.code == "timeout"
    # Taking turns would give each 30.
    assert 1 <= names.count("t9") < 20


def test_no_exception_ends_polling(monkeypatch):
    polls, faults, measure = queue.Queue(), [ZeroDivisionError()], ModbusDriver._measure

    def failing_once(driver, link):
        if faults:
            raise faults.pop()
        return measure(driver, link)

    def on_poll(_, sample):
        polls.put(sample)
        raise RuntimeError("disk full")

    monkeypatch.setattr(ModbusDriver, "_measure", failing_once)
    with scripted_port(bus) as port, station(probe(1, port, poll_hz=50), on_poll=on_poll) as instruments:
        instruments.start()
        assert polls.get(timeout=30).cause.code == "driver_error"
        assert polls.get(timeout=30).values == {"temperature_c": 1}


def test_missing_port_is_polled_as_bad_samples(tmp_path):
    polls = queue.Queue()
    with station(
        probe(1, str(tmp_path / "none"), poll_hz=50), on_poll=lambda _, s: polls.put(s)
    ) as instruments:
        assert instruments.status()[0].state == "unread"
        instruments.start()
        assert [polls.get(timeout=30).cause.code for _ in range(3)] == ["port_unavailable"] * 3


def test_closing_releases_a_waiting_reader():
    asked = threading.Event()
    with scripted_port(lambda _: asked.set() or []) as port, ThreadPoolExecutor() as pool:
        with station(probe(9, port)) as instruments:
            waiting = pool.submit(instruments.read, "t9")
            assert asked.wait(30)
        assert waiting.result().cause.code == instruments.read("t9").cause.code == "closed"


def test_what_is_known_without_reading():
    with station(
        probe(1, "COM3"), InstrumentConfig(name="laser", driver="dimetix", port="COM4")
    ) as instruments:
        assert instruments.names == ("t1", "laser")
        assert instruments.quantities("laser") == ("distance_mm",)
        assert (instruments.rating("t1"), instruments.rating("laser")) == (1.0, None)
        with pytest.raises(NotFoundError, match="t1, laser"):
            instruments.read("lazer")


def test_two_names_for_one_device_are_pointed_out(caplog):
    with station(probe(1, "COM3"), InstrumentConfig(name="copy", driver="pta9b01", port="COM3")):
        assert "t1 and copy are one device" in caplog.text


@pytest.mark.parametrize(
    ("now", "rest_s", "due_at"),
    [(100.0, 0, 101), (100.7, 0, 101), (101.2, 0, 101), (160.5, 0, 160), (100.5, 2, 103)],
)
def test_polls_stay_on_their_grid_and_are_not_made_up(now, rest_s, due_at):
    schedule = PollSchedule(period_s=1, due_at=100)
    schedule.advance(now, rest_s)
    assert schedule.due_at == due_at
