"""Each rig's instruments, read over their ports by independent clients, tell the rig's truth."""

import statistics

import numpy as np
import pytest

from hil_sim.rigs.scenarios import FillRig, FuelRig
from tests.hil_sim.masters import HandClock, decode, modbus_master, open_line


def read_registers(block, address, count):
    with modbus_master(block["port"], block["framing"]) as master:
        return master.read_holding_registers(address, count=count, device_id=block["unit"]).registers


def ask(block, command, reply_start, times=1):
    with open_line(block["port"]) as line:
        for _ in range(times):
            line.write(command)
            assert line.read_until(reply_start).endswith(reply_start)
            yield float(line.readline().split()[0])


def test_fuel_rig_shows_the_meter_bias():
    clock = HandClock()
    with FuelRig(clock, seed=1, baud=115200, wired_meter=True) as rig:
        blocks = {block["name"]: block for block in rig.instruments}
        rig.set_load(100)
        clock.now_s = 36_000
        rig.set_load(0)
        clock.now_s += 600
        reduced_m3 = {}
        for name in ("supply", "return"):
            registers = read_registers(blocks[name], 0, 28)
            assert registers[:2] == [0, 0]
            total_m3 = decode(registers[24:26], "INT32") + decode(registers[26:28], "FLOAT32")
            temperature_c = read_registers(blocks[f"{name}_temperature"], 0, 1)[0] / 10
            reduced_m3[name] = total_m3 * (1 - rig.expansion_per_c * temperature_c)
        dial_m3 = decode(read_registers(blocks["meter"], 0, 4), "FLOAT64", "big")
    assert rig.true_total_m3() == pytest.approx(12)
    assert reduced_m3["supply"] - reduced_m3["return"] == pytest.approx(12, rel=0.0007)
    assert dial_m3 == rig.meter_total_m3() == pytest.approx(12 * 1.012, abs=0.0011)


def test_fill_rig_shows_each_tank_once_the_laser_is_corrected():
    with FillRig(HandClock(), seed=1, baud=115200) as rig:
        blocks = {block["name"]: block for block in rig.instruments}
        for (name, tank), poured_l in zip(rig.tanks.items(), (1000, 5000), strict=True):
            rig.aim(name)
            rig.pour(name, poured_l)
            [t1] = ask(blocks["measure_thermometer"], b"T\r", b"t:")
            [t2] = ask(blocks["tank_thermometer"], b"T\r", b"t:")
            shown_mm = statistics.mean(ask(blocks["laser"], b"s0g\r\n", b"g0g", times=40)) / 10
            ullage_mm = shown_mm + np.interp(shown_mm, *zip(*rig.laser_corrections_mm, strict=True))
            assert tank.reference_height_mm - ullage_mm == pytest.approx(tank.sounding_mm(), abs=0.1)
            assert shown_mm - ullage_mm > 0.9
            at_20_c_l = poured_l * (1 + 50e-6 * (t1 - 20) + 36e-6 * (20 - t2) + 0.0002 * (t2 - t1))
            assert tank.true_volume_l(tank.sounding_mm()) == pytest.approx(at_20_c_l, rel=1e-4)
