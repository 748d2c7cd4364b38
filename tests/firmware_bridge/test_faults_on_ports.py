"""Faults that only a real pty or socket has. Shared buses are tested with the station's instruments."""

import queue
from contextlib import closing
from types import SimpleNamespace

import pytest
from serial.tools import list_ports

from acquisition.instruments.instruments import Instruments
from acquisition.instruments.station_config import StationConfig
from firmware_bridge.base.config import InstrumentConfig
from firmware_bridge.transport import ports
from hil_sim.devices.specimens import specimens
from hil_sim.faults.line import Faults
from hil_sim.ports import SimPort
from hil_sim.rigs.cable import Cable
from tests.firmware_bridge.scripted import assert_true, needs_pty, reader

MAKERS = specimens()
FAST_BAUD = 1_000_000


@needs_pty
@pytest.mark.parametrize("naming", ["usb", "by-id"])
@pytest.mark.parametrize("driver", ["pta9b01", "dimetix"])
def test_first_poll_after_a_cable_is_back_under_another_name_is_good(driver, naming, tmp_path, monkeypatch):
    specimen, polls, turns = MAKERS[driver](lambda: 1.5), queue.Queue(), queue.Queue()
    cable = Cable([specimen.device], tmp_path / "usb-FTDI_A5028-port0", FAST_BAUD)
    monkeypatch.setattr(
        list_ports,
        "comports",
        lambda: [SimpleNamespace(device=cable.address, serial_number="A5028")] if cable.address else [],
    )
    port = "usb://A5028" if naming == "usb" else str(cable.by_id)
    config = InstrumentConfig(
        name="x", driver=driver, port=port, poll_hz=100, timeout_s=10, **specimen.settings
    )

    def on_poll(_, sample):
        polls.put(sample)
        turns.get(timeout=30)

    def next_poll():
        turns.put(None)
        return polls.get(timeout=30)

    with cable, closing(Instruments(StationConfig(instruments=(config,)), on_poll)) as instruments:
        instruments.start()
        assert_true(polls.get(timeout=30), specimen.truth(), rel=5e-3)
        old_address = cable.address
        cable.pull()
        assert {next_poll().cause.code for _ in range(5)} == {"port_unavailable"}
        cable.plug()
        assert cable.address != old_address
        # A text answer has no number: with none owed, the first one counts.
        assert_true(next_poll(), specimen.truth(), rel=5e-3)
        for _ in range(100):
            turns.put(None)


@pytest.mark.parametrize(
    ("driver", "transport"), [("pta9b01", "modbus-tcp"), ("pta9b01", "socket"), ("geocom", "socket")]
)
def test_closed_peer_ends_the_read_without_spinning(driver, transport, monkeypatch):
    specimen, faults, reads = MAKERS[driver](lambda: 1.5), Faults(["hang-up"]), []
    real_read = ports._SocketConnection.read

    def counted(connection, *, wait):
        reads.append(wait)
        return real_read(connection, wait=wait)

    monkeypatch.setattr(ports._SocketConnection, "read", counted)
    with (
        SimPort([specimen.device], FAST_BAUD, transport, faults=faults) as port,
        reader(driver, port.address, **specimen.settings) as read,
    ):
        assert [read().cause.code for _ in range(3)] == ["port_lost"] * 3
        # Taking the end of the stream for "nothing yet" would read thousands of times a second.
        assert len(reads) < 500
        faults.rate = 0
        assert_true(read(), specimen.truth(), rel=5e-3)


@pytest.mark.slow
@pytest.mark.parametrize("driver", sorted(MAKERS))
def test_echo_stray_and_split_on_a_real_port(driver):
    specimen, faults = MAKERS[driver](lambda: 1.5), Faults(["echo", "stray", "split"], seed=3)
    settings = {**specimen.settings, "timeout_s": 10}
    if framing := getattr(specimen.device, "framing", None):
        settings["framing"] = framing
    with (
        SimPort([specimen.device], FAST_BAUD, faults=faults) as port,
        reader(driver, port.address, **settings) as read,
    ):
        assert_true(read(), specimen.truth(), rel=5e-3)
    assert faults.struck
