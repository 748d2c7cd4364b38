import os

import pytest

from firmware_bridge.discovery.probe import Search
from firmware_bridge.discovery.probe_plan import Plan, Scope
from hil_sim.devices.pta9b01 import Pta9b01
from hil_sim.devices.specimens import specimens
from hil_sim.faults.line import Faults
from hil_sim.ports import HAS_PTYS, SimPort
from hil_sim.wire.device import Reply
from hil_sim.wire.modbus import ModbusDevice

pytestmark = pytest.mark.skipif(not HAS_PTYS, reason="needs a pseudo-terminal")


def search(address, **scope):
    running = Search(Plan(address, Scope(**scope), {}))
    for _ in running.steps():
        pass
    return running


def fits(responder):
    return {each.settings["driver"]: each for each in responder.candidates}


class Tapped:
    """Keeps what the device heard, and is deaf while `awake` says so."""

    def __init__(self, device, awake=lambda: True):
        self.device, self.awake, self.heard = device, awake, []

    def listen(self):
        hear = self.device.listen()
        return lambda chunk: self.heard.append(chunk) or (hear(chunk) if self.awake() else [])


@pytest.mark.slow
def test_speed_framing_and_unit_are_found_with_reads_alone():
    import termios

    probe = Pta9b01(lambda: 21.5, unit=3, noise_c=0)
    probe.framing = "ascii"
    device = Tapped(probe, lambda: termios.tcgetattr(terminal)[4] == termios.B19200)
    with SimPort([device], 115200, "pty") as port:
        terminal = os.open(port.address, os.O_RDWR | os.O_NOCTTY)
        (responder,) = search(port.address, drivers=("pta9b01",), units=(2, 3)).responders
        os.close(terminal)
    (candidate,) = responder.candidates
    block = {"driver": "pta9b01", "port": port.address, "unit": 3, "framing": "ascii", "baud": 19200}
    assert (candidate.settings, candidate.sample.values) == (block, {"temperature_c": 21.5})
    assert {int(chunk[3:5]) if chunk[:1] == b":" else chunk[1] for chunk in device.heard} == {3}


def test_a_gateways_missing_units_are_no_devices():
    probes = [Pta9b01(lambda: 21, noise_c=0), Pta9b01(lambda: 32, unit=4, noise_c=0)]
    with SimPort(probes, 115200, "modbus-tcp") as port:
        found = search(port.address).responders
    assert [fits(each)["pta9b01"].sample.values["temperature_c"] for each in found] == [21, 32]


def test_a_device_that_no_profile_fits_is_still_reported():
    class Stranger(ModbusDevice):
        def registers(self):
            return []

    with SimPort([Stranger(1, "rtu")], 115200, "socket") as port:
        (responder,) = search(port.address, units=(1,), framing="rtu").responders
    assert responder == ("Modbus RTU #1", [])


def test_an_echo_is_no_instrument_and_no_noise():
    class Loop:
        def listen(self):
            return lambda chunk: [Reply(chunk)]

    with SimPort([Loop()], 115200, "socket") as port:
        done = search(port.address, drivers=("pta9b01",), units=(1,))
    assert (done.responders, done.noisy_lines) == ([], [])


def test_a_slow_shot_is_waited_for():
    specimen = specimens()["dimetix"](lambda: 1.0)
    with SimPort([specimen.device], 115200, "socket", faults=Faults(["late"], late_s=0.2)) as port:
        (responder,) = search(port.address, drivers=("dimetix",), wait_s=0.02).responders
    assert fits(responder)["dimetix"].sample.values == pytest.approx(specimen.truth())
