from types import SimpleNamespace

import pytest

from hil_sim.devices.dimetix import Dimetix
from hil_sim.devices.fluke1504 import Fluke1504
from hil_sim.devices.pta9b01 import Pta9b01
from hil_sim.devices.tuf2000m import Tuf2000m
from hil_sim.ports import SimPort
from tests.firmware_bridge.scripted import first_good, reader

CASES = {
    "tuf2000m": (
        Tuf2000m(lambda: 1.25, lambda: 7.5, noise=0, total_unit=1),
        {"flow_m3_h": 1.25, "net_total_m3": 7.5},
    ),
    "pta9b01": (Pta9b01(lambda: -11.2, noise_c=0), {"temperature_c": -11.2}),
    "dimetix": (Dimetix(lambda: 4095.1, noise_mm=0), {"distance_mm": 4095.1}),
    "fluke1504": (Fluke1504(lambda: 25.587, noise_c=0), {"temperature_c": 25.587}),
}


@pytest.mark.parametrize("driver", CASES)
def test_default_settings_read_the_truth_and_the_port_opens_again(driver):
    device, truth = CASES[driver]
    with SimPort([device], baud=115200) as port:
        for _ in range(2):
            with reader(driver, port.address) as read:
                sample = read()
            assert sample.cause is None
            assert {name: sample.values[name] for name in truth} == pytest.approx(truth)


@pytest.mark.slow
def test_framing_is_found_remembered_and_found_again():
    modes = [Tuf2000m(lambda: 1.25, noise=0, framing=framing).listen() for framing in ("rtu", "ascii")]
    meter = SimpleNamespace(listen=lambda: lambda chunk: modes[0](chunk))
    with SimPort([meter], 115200, "socket") as port, reader("tuf2000m", port.address, timeout_s=0.15) as read:
        assert first_good(read).values["flow_m3_h"] == 1.25
        assert not read().frames[0].data.startswith(b":")
        modes.reverse()
        assert first_good(read).frames[-1].data.startswith(b":")


def test_held_flow_is_bad_and_kept_as_evidence():
    meter = Tuf2000m(lambda: 1.25, noise=0)
    meter.poor_signal = True
    with SimPort([meter], 115200, "modbus-tcp") as port, reader("tuf2000m", port.address) as read:
        sample = read()
    assert (sample.cause.code, sample.values["flow_m3_h"]) == ("instrument_error", 1.25)
