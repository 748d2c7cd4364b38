from types import SimpleNamespace
from unittest.mock import Mock

import pytest
import serial
from serial.tools import list_ports

from firmware_bridge.base.config import SettingError
from firmware_bridge.transport.ports import parse_port
from tests.firmware_bridge.scripted import needs_pty, reader, rtu_reply, scripted_port


def pt100(request):
    return [rtu_reply(request, {0: 219, 1: 0})]


@pytest.mark.parametrize(
    "name", ["socket://host", "tcp://:502", "tcp://h:99999", "tcp://h:0", "usb://", "x://y"]
)
def test_malformed_port_is_refused(name):
    with pytest.raises(SettingError, match="is not a port"):
        parse_port(name)


def test_modbus_tcp_defaults_to_502():
    assert parse_port("tcp://Gateway").identity == parse_port("tcp://gateway:502").identity


@pytest.mark.parametrize(
    ("driver", "settings", "line"),
    [("dimetix", {}, (19200, 7, "E", 1)), ("fluke1504", {"parity": "O", "stop_bits": 2}, (2400, 8, "O", 2))],
)
def test_line_settings_reach_a_real_port(monkeypatch, driver, settings, line):
    # A pty cannot show them, so this looks at what pyserial is asked for.
    opener = Mock(side_effect=serial.SerialException("unplugged"))
    monkeypatch.setattr(serial, "Serial", opener)
    with reader(driver, "COM3", **settings) as read:
        assert read().cause.code == "port_unavailable"
    assert (
        tuple(opener.call_args.kwargs[key] for key in ("baudrate", "bytesize", "parity", "stopbits")) == line
    )


@needs_pty
def test_replugged_adapter_is_found_under_its_new_name(monkeypatch):
    adapters = []
    monkeypatch.setattr(list_ports, "comports", lambda: adapters)
    with reader("pta9b01", "usb://a50285bi") as read, scripted_port(pt100, "pty") as second:
        with scripted_port(pt100, "pty") as first:
            adapters.append(SimpleNamespace(device=first, serial_number="A50285BI"))
            assert read().cause is None
        adapters.clear()
        assert read().cause.code == "port_unavailable"
        adapters.append(SimpleNamespace(device=second, serial_number="A50285BI"))
        assert read().values == {"temperature_c": 21.9}


@needs_pty
def test_port_in_use_is_not_shared():
    with (
        scripted_port(pt100, "pty") as port,
        reader("pta9b01", port) as owner,
        reader("pta9b01", port) as other,
    ):
        assert owner().cause is None
        assert other().cause.code == "port_unavailable"
