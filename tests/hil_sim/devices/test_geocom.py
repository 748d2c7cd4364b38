"""geocompy, an independent client, drives the simulated total station."""

import math
import statistics

import pytest
from geocompy.communication import open_socket
from geocompy.data import Angle
from geocompy.geo import GeoCom

from hil_sim.devices import GeoComStation
from hil_sim.ports import SimPort


def wall_5_m_north(hz_rad, zenith_rad):
    northward = math.cos(hz_rad) * math.sin(zenith_rad)
    return 5000 / northward if northward > 0 else None


@pytest.mark.parametrize("checksum", [False, True])
def test_geocompy_turns_and_shoots(checksum, monkeypatch):
    monkeypatch.setattr("geocompy.geo.sleep", lambda _: None)
    with SimPort([GeoComStation(wall_5_m_north, noise_mm=0, noise_arcsec=0)], 115200, "socket") as port:
        number = int(port.address.rpartition(":")[2])
        with open_socket("127.0.0.1", number, "tcp", timeout=10) as connection:
            station = GeoCom(connection, checksum=checksum)
            assert station.csv.get_instrument_name().params == "SIMULATED TS"
            assert station.tmc.get_compensator_status().params is True
            assert station.tmc.get_simple_measurement().error == 1285

            assert station.aut.turn_to(Angle(60, "deg"), Angle(90, "deg")).error == 0
            assert station.tmc.do_measurement().error == 0
            hz, zenith, distance_m = station.tmc.get_simple_measurement().params
            assert (hz.asunit("deg"), zenith.asunit("deg"), distance_m) == pytest.approx(
                (60, 90, 10), abs=1e-4
            )

            station.aut.change_face()
            hz, zenith = station.tmc.get_angle().params
            assert (hz.asunit("deg"), zenith.asunit("deg")) == pytest.approx((240, 270), abs=1e-4)

            station.aut.turn_to(Angle(180, "deg"), Angle(90, "deg"))
            assert station.tmc.get_simple_measurement().params[2] == distance_m
            station.tmc.do_measurement()
            assert station.tmc.get_simple_measurement().error == 1292

            assert station.bap.set_target_type("REFLECTOR").error == 0
            assert station.bap.get_target_type().params.name == "REFLECTOR"
            assert station.tmc.get_station().error == 3081


@pytest.mark.parametrize(
    ("command", "reply"),
    [
        ("%R1Q,0,1,47813:", "%R1P,0,1,34666:0"),
        ("%R1Q,0:", "%R1P,0,0:0"),
        ("%R1Q,0,1,47814:", "%R1P,3101,1,"),
        ("%R1Q,9027,5:east,1", "%R1P,3080,5:"),
        ("%R1Q,9027,5:inf,1", "%R1P,3080,5:"),
        ("%R1Q,2008,5:", "%R1P,3080,5:"),
        ("%R1Q,2008", "%R1P,3078,0:"),
    ],
)
def test_framing_and_bad_requests(command, reply):
    assert GeoComStation(wall_5_m_north).answer(command)[0].startswith(reply)


def test_noise_is_seeded_and_of_its_class():
    def shots():
        station = GeoComStation(wall_5_m_north, seed=4)
        return [list(map(float, station.answer("%R1Q,17017:2")[0].split(",")[4:6])) for _ in range(500)]

    assert shots() == shots()
    zeniths_rad, distances_m = zip(*shots(), strict=True)
    assert math.degrees(statistics.stdev(zeniths_rad)) * 3600 == pytest.approx(2, rel=0.1)
    assert statistics.stdev(distances_m) == pytest.approx(0.002, rel=0.1)
