"""An instrument's own key, its serial number, and the ambient sensor, on real ptys."""

import os
import queue
import select
import threading
from contextlib import contextmanager
from unittest.mock import patch

import pytest

from firmware_bridge.transport.link import Link
from hil_sim.devices.disto import Disto
from hil_sim.devices.specimens import specimens
from hil_sim.ports import HAS_PTYS, SimPort
from tests.acquisition.kinds.rail_car.test_procedure import SETTINGS
from tests.bench_station import Bench
from tests.job_views import dossier_of_job
from tests.waiting import PATIENCE_S, wait_for_entry

pytestmark = pytest.mark.skipif(not HAS_PTYS, reason="needs pseudo-terminals")


@contextmanager
def listening(folder, driver, **line):
    """A bench that listens to an instrument, the wire's far end, and a queue of what is heard."""
    import pty

    opened, heard, clear = threading.Event(), queue.Queue(), Link.clear

    def overheard(link, *arguments):
        if received := clear(link, *arguments):
            heard.put(received)
        opened.set()
        return received

    ours, theirs = pty.openpty()
    laser = {"name": "laser", "driver": driver, "port": os.ttyname(theirs), "listen": True} | line
    with patch.object(Link, "clear", overheard), Bench(folder, instruments=[laser]) as bench:
        bench.station.instruments.start()
        assert opened.wait(PATIENCE_S)  # Opening a port ends by emptying it, so nothing is sent before.
        yield bench, ours, heard
    os.close(ours)
    os.close(theirs)


@pytest.fixture
def keyed(tmp_path):
    """A bench that listens to a DISTO, and that DISTO's key."""
    with listening(tmp_path, "disto") as (bench, ours, heard):

        def press(distance_mm):
            before = bench.station.log.head_seq
            record = b"31..06+%08d \r\n" % round(10 * distance_mm)
            os.write(ours, record[:9])
            # The record must reach the driver in two pieces.
            while not heard.get(timeout=PATIENCE_S).startswith(record[:1]):
                pass
            os.write(ours, record[9:])
            assert os.read(ours, 16) == b"cfm\n"
            return wait_for_entry(bench.station.log, before + 1)

        yield bench, press


def test_a_topcon_record_is_stored_and_acknowledged(tmp_path):
    with listening(tmp_path, "topcon-gts") as (bench, wire, _):
        before = bench.station.log.head_seq
        os.write(wire, b"?+00005000m0900000+1200000d+00005000t60+00+00101\x03\r\n")
        stored = wait_for_entry(bench.station.log, before + 1)
        assert stored.payload["values"] == {"hz_deg": 120, "zenith_deg": 90, "distance_mm": 5000}
        assert select.select([wire], [], [], 20)[0]
        assert os.read(wire, 16) == b"\x06006\x03\r\n"


def test_pushed_values_fill_the_open_measurement_and_then_stand_alone(keyed):
    bench, press = keyed
    path = f"/measurements/{bench.post('/measurements', label='H')['id']}"
    press(1234.5)
    press(1235.1)
    assert (bench.get(path)["status"], bench.get(path)["value_mm"]) == ("accepted", 1234.8)
    spare = press(999)
    assert (spare.job, spare.payload["values"]) == (None, {"distance_mm": 999})


def test_a_pushed_value_goes_only_to_a_step_of_its_own_instrument(keyed):
    bench, press = keyed
    job = bench.open_job("rail-car", settings=SETTINGS | {"method": "inside"}, instruments={"tape": "laser"})
    assert press(1).job is None
    job.tick("conditions")
    job.tick("fittings")
    assert [press(9000).payload.get("step") for _ in range(3)] == ["shell_length.1", "shell_length.2", None]


def test_a_pushed_value_goes_to_the_tablet_that_waits_for_its_instrument(keyed):
    bench, press = keyed
    job = bench.open_job("rail-car", settings=SETTINGS | {"method": "inside"}, instruments={"tape": "laser"})

    def show(tablet, key, query=""):
        return bench.post(f"{job.path}/steps/{key}/focus?tablet={tablet}{query}")

    show("a", "shell_length.2")
    show("b", "conditions")
    taken = press(9000)
    assert taken.payload["step"] == "shell_length.2"
    assert [show("a", "shell_length.2")["pushed_seq"], show("b", "conditions")["pushed_seq"]] == [
        taken.seq,
        0,
    ]
    # It was out of the guidance's order, so only the tablet knows what comes next.
    assert press(9000).job is None


def test_of_two_waiting_tablets_neither_gets_a_value_until_one_claims_the_key(keyed):
    bench, press = keyed
    job = bench.open_job("rail-car", settings=SETTINGS | {"method": "inside"}, instruments={"tape": "laser"})
    first, second = (f"{job.path}/steps/shell_length.{side}/focus?tablet={side}" for side in (1, 2))
    bench.post(first)
    bench.post(second)
    assert press(9000).job is None
    assert bench.post(first)["key_in_doubt"]
    assert not bench.post(f"{first}&claim=true")["key_in_doubt"]
    bench.post(second)
    assert press(9000).payload["step"] == "shell_length.1"


@pytest.mark.parametrize(("registered", "differs"), [("0164-0054", False), ("1640055", True)])
def test_another_serial_number_than_the_registers_is_a_finding(tmp_path, registered, differs):
    with (
        SimPort([Disto(lambda: 9000)]) as port,
        Bench(tmp_path, instruments=[{"name": "tape", "driver": "disto", "port": port.address}]) as bench,
    ):
        bench.register("tape", "rangefinder", mpe=0.5, serial_number=registered)
        job = bench.open_job("rail-car", settings=SETTINGS | {"method": "inside"})
        job.tick("conditions")
        job.tick("fittings")
        job.enter("shell_length.1")
        assert ("serial-number-differs" in job.codes("error")) == differs
        assert bench.get("/instruments")["items"][0]["serial_mismatch"] == differs


def test_a_humidity_sensor_takes_the_ambient_roles(tmp_path):
    air = specimens()["xy-md02"](lambda: 1)
    materials = dict.fromkeys(("measure_material", "tank_material"), "carbon-steel")
    with (
        SimPort([air.device]) as port,
        Bench(
            tmp_path, instruments=[{"name": "air", "driver": "xy-md02", "port": port.address, **air.settings}]
        ) as bench,
    ):
        job = bench.open_job("ship-tank-volumetric", settings=materials)
        while job.next_key != "ambient_temperature":
            job.tick(job.next_key)
        job.enter("ambient_temperature")
        assert dossier_of_job(bench.station.jobs.get(job.view["id"])).ambient == pytest.approx(air.truth())
        assert "humidity" not in [
            each["field"] for each in bench.get(f"{job.path}/paperwork")["missing_details"]
        ]
