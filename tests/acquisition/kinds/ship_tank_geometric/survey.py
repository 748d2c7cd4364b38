"""A live survey of a box 6 m long, 4 m wide and 3 m high, brought to where its shape is measured."""

from acquisition.kinds.load import load_job_file
from tests.job_views import unpacked_export

LENGTH_MM, WIDTH_MM, HEIGHT_MM = 6000, 4000, 3000
BOX_L = 72_000
OUTLINE = [(0, 0), (2000, 0), (4000, 0), (4000, 3000), (0, 3000)]
SECTION_X_MM = (0, 2000, 4000, 6000)
NO_CORRECTION = [(0, 0), (30000, 0)]


def open_survey(bench, minutes_on_site=60):
    bench.register("distance", "rangefinder", mpe=1, corrections=NO_CORRECTION)
    bench.register("gauge", "dip-tape", mpe=1, corrections=NO_CORRECTION)
    bench.register("total_station", "total-station", mpe=2, angle_mpe_arcsec=2)
    bench.register("steel_thermometer", "thermometer", (0, 50), mpe=0.1)
    job = bench.open_job("ship-tank-geometric", settings={"length_between_draft_marks_m": 100})
    job.tick("site")
    job.enter("ambient_temperature", temperature_c=25)
    job.enter("arrival", instrument_c=5, minutes_on_site=minutes_on_site)
    return job


def begin_tank(bench, method, side="starboard", steel_c=20):
    job = open_survey(bench)
    job.enter("acclimatised")
    job.enter("tank.1", name="T", side=side, method=method, gauge_kind="tube")
    job.tick("tank.1.appearance")
    job.enter("tank.1.steel_temperature", temperature_c=steel_c)
    heights_mm = {"reference_height": 3500, "upper_height_fore": 500, "upper_height_aft": 500}
    for name, height_mm in (heights_mm | {"inner_height": HEIGHT_MM}).items():
        job.twice(f"tank.1.{name}", height_mm)
    return job


def finish_tank(job):
    job.enter("tank.1.deadwood.done")
    job.enter("tank.1.pipeline.done")
    job.enter("tank.1.upper_point", **job.view["next_step"]["suggested"])


def exported(job, folder):
    return load_job_file(unpacked_export(job, folder))
