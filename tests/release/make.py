"""Makes this release's fixtures from invented readings: python -m tests.release.make [--surface]"""

import argparse
import io
import json
import os
import sqlite3
import tempfile
import time
import zipfile
from contextlib import closing
from importlib.metadata import version
from pathlib import Path

from acquisition.job_files.model import report
from acquisition.kinds.load import load_job_file
from acquisition.log.store import DATABASE_NAME
from acquisition.sync.bundle_export import export_bundle
from tests.acquisition.certificates.signing import finished_car, issue
from tests.acquisition.kinds.fuel_meter import test_procedure as meter
from tests.acquisition.kinds.ship_tank_geometric import survey
from tests.acquisition.kinds.ship_tank_geometric import test_by_hand as by_hand
from tests.acquisition.kinds.ship_tank_geometric import test_by_total_station as by_total_station
from tests.acquisition.kinds.ship_tank_geometric import test_scan as by_scan
from tests.acquisition.kinds.ship_tank_table.test_table_file import SHIP
from tests.acquisition.kinds.ship_tank_volumetric import test_procedure as volumetric
from tests.acquisition.vessels.box import BOX
from tests.bench_station import Bench
from tests.release.figures import station_figures
from tests.release.surface import describe_api, describe_commands

# Never opened: a bench is handed its samples.
FUEL_RIG = [
    {"name": "supply", "driver": "tuf2000m", "port": "COM3", "poll_hz": 1},
    {"name": "return", "driver": "tuf2000m", "port": "COM4", "poll_hz": 1},
    {"name": "supply_temperature", "driver": "pta9b01", "port": "COM5", "poll_hz": 1},
    {"name": "return_temperature", "driver": "pta9b01", "port": "COM6", "poll_hz": 1},
]


def filled_tank(bench):
    job = volumetric.prepare(bench, tape={"corrections": [(0, 0), (30000, 3)]})
    volumetric.fill(job, 1, 0, measure_l=100)
    for number, level_mm in enumerate((201, 399, 602, 800, 1001, 1199), start=2):
        _, level_seq = volumetric.fill(job, number, level_mm, temperatures_c=(18.5, 21.3))
    bench.void(level_seq)
    job.enter("tank.1.fill.7.level", value_mm=1200)
    job.enter("tank.1.full")
    return job


def surveyed_tank(bench):
    job = by_hand.begin(bench, "open-sections", side="port", steel_c=35)
    run = [(0, 0), (2000, 0), (4000, 0), (4000, 1500), (4000, 2800)]
    for number in range(1, 5):
        by_hand.section(job, number, (1999, 2000, 2001) if number > 1 else (), run, (3000, 2800))
    job.enter("tank.1.section.done")
    job.enter("tank.1.deadwood.1", name="coil", effect="displaces", volume_l=100, from_z_mm=0, to_z_mm=400)
    survey.finish_tank(job)
    return job


def shot_tank(bench):
    shots = by_total_station.aft_half(bench)
    shots.close(1)
    shots.set_up(2)
    shots.section(3)
    shots.section(4)
    shots.job.enter("tank.1.section.done")
    shots.close(2)
    survey.finish_tank(shots.job)
    return shots.job


def scanned_tank(bench):
    job = by_scan.scanned_tank(bench, count=10_000)
    by_scan.check_section(job, 1, 2000, [(4000, 1500), (2000, 3000)])
    return job


def calibrated_meter(bench):
    bench.register("rig", "fuel-rig", (0, 3), mpe_percent=0.2)
    job = meter.prepare(bench)
    for number in range(1, 16):
        load = 20 * ((number + 2) // 3)
        meter.typed_run(
            job, number, load, meter=(10, 10 + load / 100 + number % 3 / 1000), standard=load / 100
        )
    return job


def meter_after_one_wired_run(bench):
    job = meter.prepare(bench, name="wired")
    # An unfinished job rightly reports an unused instrument whose certificate has since run out.
    unused = {role: None for role, name in job.view["instruments"].items() if name == "rig"}
    bench.post(f"{job.path}/amendments", instruments=unused)
    meter.flow(bench, 10, 0)
    job.enter("run.1.meter_start", total_m3=0)
    job.enter("run.1.start", load_percent=20)
    meter.flow(bench, 10, 0)
    meter.flow(bench, 300)
    meter.flow(bench, 10, 0)
    job.enter("run.1.end")
    job.enter("run.1.meter_end", total_m3=0.084)


def write_json(path, content, indent=None):
    path.write_text(json.dumps(content, ensure_ascii=False, indent=indent) + "\n", encoding="utf-8")


def write_data(release, data):
    with Bench(data) as bench:
        # To 01:00 in China, when it is still yesterday in UTC.
        bench.clock.advance(5 * 3600)
        car = finished_car(bench)
        issue(car)
        makers = (filled_tank, surveyed_tank, shot_tank, scanned_tank, calibrated_meter)
        for folder, job in ({"rail_car": car} | {make.__name__: make(bench) for make in makers}).items():
            assert job.view["status"] == "complete", job.view["next_step"]
            export = bench.client.get(f"{job.path}/export").content
            with zipfile.ZipFile(io.BytesIO(export)) as archive:
                names = [name for name in archive.namelist() if "/" not in name]
                archive.extractall(release / "job-files" / folder, names)
            if job is car:
                (release / "export.zip").write_bytes(export)
        tank = bench.post("/tanks", file=BOX)["id"]
        level = {"measured": "ullage", "first_mm": 5799, "second_mm": 5800, "tape": "tape"}
        bench.post(f"/tanks/{tank}/gaugings", **level, trim_by_stern_m=1.2, list_deg=0.5, temperature_c=35)
        clock = bench.clock
    with Bench(data, instruments=FUEL_RIG) as bench:
        vars(bench.clock).update(vars(clock))
        meter_after_one_wired_run(bench)
        write_json(release / "figures.json", station_figures(bench))
    export_bundle(data, release / "station.bundle")
    with closing(sqlite3.connect(data / DATABASE_NAME)) as connection:
        assert connection.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone() == (0, 0, 0)
    with zipfile.ZipFile(release / "data.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for path in (data / DATABASE_NAME, *sorted((data / "files").rglob("*"))):
            archive.write(path, path.relative_to(data))


def write_results(release):
    table = release / "job-files" / "ships_table"
    table.mkdir()
    (table / "table.csv").write_text(SHIP, encoding="utf-8")
    (table / "job.toml").write_text('kind = "ship-tank-table"\ntable = "table.csv"\n', encoding="utf-8")
    for path in release.glob("job-files/*/*.toml"):
        write_json(path.with_suffix(".json"), report(load_job_file(path)))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--surface", action="store_true", help="only the OpenAPI description and the flags")
    surface_only = parser.parse_args().surface
    release = Path(__file__).parent / version("tankside")
    if release.exists() and not surface_only:
        parser.error(f"{release} exists, and a release's fixtures never change; raise the version first")
    release.mkdir(exist_ok=True)
    os.environ["TZ"] = "CST-8"
    time.tzset()
    with tempfile.TemporaryDirectory() as scratch:
        if not surface_only:
            write_data(release, Path(scratch) / "data")
            write_results(release)
        with Bench(Path(scratch) / "empty") as bench:
            write_json(release / "openapi.json", describe_api(bench.station))
    write_json(release / "commands.json", describe_commands(), indent=1)


if __name__ == "__main__":
    main()
