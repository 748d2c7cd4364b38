"""Made the files beside it, run from a checkout of release 0.1.0: PYTHONPATH=. python PATH/make.py"""

import sqlite3
import tempfile
import zipfile
from contextlib import closing
from pathlib import Path

from tests.acquisition.issuing.signing import LABORATORY, fill_in, sign

from acquisition.log.entry import Author
from acquisition.log.store import DATABASE_NAME
from api.documents.make import make_files
from tests.acquisition.kinds import test_volumetric_procedure as filling
from tests.acquisition.kinds.rail_car.test_procedure import measure, open_car
from tests.acquisition.kinds.ship_tank_geometric import survey, test_by_hand
from tests.bench_station import Bench

HERE = Path(__file__).parent


def circumference(bench):
    job = open_car(bench, method="outside")
    measure(job, until="circumference.2")
    job.enter("circumference.2", distance_mm=8984)
    return finished(job)


def rain(bench):
    job = open_car(bench, method="outside")
    bench.void(job.view["last_step"]["seqs"][0] - 1)
    job.tick("conditions", dry=False)
    return finished(job)


def density(bench):
    return finished(open_car(bench, method="inside", product="mixed-lpg", density_kg_m3=850))


def finished(job):
    measure(job)
    job.enter("table_number")
    return job


def pour(bench):
    job = filling.prepare(bench)
    for number in range(1, 12):
        filling.fill(job, number, 109 * number, measure_l=1000 if number == 6 else 100)
    job.enter("tank.1.full")
    return job


def point(bench):
    job = test_by_hand.begin(bench, "open-sections", side="port", steel_c=20)
    for number in range(1, 5):
        run = [(0, 0), (2000, 0), (4000, 0), (400 if number == 2 else 4000, 1500), (4000, 2800)]
        test_by_hand.section(job, number, (1999, 2000, 2001) if number > 1 else (), run, (3000, 2800))
    job.enter("tank.1.section.done")
    survey.finish_tank(job)
    return job


def certificate_alone(dossier, language, folder, tell):
    return make_files(dossier, language, folder, ["certificate.pdf"], tell)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        data = Path(scratch)
        with Bench(data) as bench:
            bench.post("/laboratory", **LABORATORY)
            for make in (circumference, rain, density, pour, point):
                job = make(bench)
                bench.post(f"{job.path}/amendments", name=make.__name__)
                if make in (rain, density):
                    fill_in(job)
                    sign(job)
                    opened = bench.station.jobs.get(job.view["id"])
                    bench.station.paperwork.issue(opened, "en", certificate_alone, Author())
                print(make.__name__, job.view["passed"], job.codes())
                (HERE / f"{make.__name__}.zip").write_bytes(bench.client.get(f"{job.path}/export").content)
        with closing(sqlite3.connect(data / DATABASE_NAME)) as connection:
            connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        with zipfile.ZipFile(HERE / "data.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for path in (data / DATABASE_NAME, *sorted((data / "files").rglob("*"))):
                archive.write(path, path.relative_to(data))


if __name__ == "__main__":
    main()
