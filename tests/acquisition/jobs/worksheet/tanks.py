"""A wing tank 3 m high, measured by rangefinder. Its sections are rectangles."""

from tests.acquisition.kinds.ship_tank_geometric.survey import open_survey

HEIGHT_MM = 3000
WIDTH_MM = 4000
HEIGHTS_MM = {
    "reference_height": 3500,
    "upper_height_fore": 500,
    "upper_height_aft": 500,
    "inner_height": 3000,
}
DIPPING_MM = {"dipping.x": 1000, "dipping.y": 1000, "dipping.z": 0}


def outline(width_mm=WIDTH_MM):
    return [(0, 0), (width_mm / 2, 0), (width_mm, 0), (width_mm, HEIGHT_MM), (0, HEIGHT_MM)]


def pair(key, value_mm):
    return [(key, {"value_mm": value_mm})] * 2


def section_entries(key, spacing_mm=None, from_section=None, width_mm=WIDTH_MM):
    entries = [(f"{key}.begin", {"from_section": from_section} if from_section else {})]
    if spacing_mm:
        entries += [each for n in (1, 2, 3) for each in pair(f"{key}.spacing.{n}", spacing_mm)]
        entries += [(f"{key}.spacing.done", {})]
    for number, (y_mm, z_mm) in enumerate(outline(width_mm), start=1):
        entries += pair(f"{key}.point.{number}.y", y_mm) + pair(f"{key}.point.{number}.z", z_mm)
    return [*entries, (f"{key}.point.done", {})]


def tank_entries(key="tank.1", stations_mm=(0, 2000, 4000, 6000), y_sign=1):
    """Every entry of a tank but its name and its checklist, in the order of the guidance."""
    entries = [(f"{key}.steel_temperature", {"temperature_c": 20})]
    entries += [each for name, mm in (HEIGHTS_MM | DIPPING_MM).items() for each in pair(f"{key}.{name}", mm)]
    for at, x_mm in enumerate(stations_mm):
        entries += section_entries(f"{key}.section.{at + 1}", at and x_mm - stations_mm[at - 1], at)
    entries += [(f"{key}.{name}.done", {}) for name in ("section", "deadwood", "pipeline")]
    return [*entries, (f"{key}.upper_point", {"x_mm": 1000, "y_mm": 1000 * y_sign})]


def enter_all(job, entries):
    """One request each, with the short answer."""
    for key, body in entries:
        answer = job.bench.client.post(
            f"{job.path}/steps/{key}", json=body, headers={"Prefer": "return=minimal"}
        )
        assert answer.status_code == 200, (key, answer.text)


def enter_at_once(job, entries):
    return job.do("enter", cells=[{"key": key, "values": body} for key, body in entries])


def open_ship(bench):
    job = open_survey(bench)
    job.enter("acclimatised")
    return job


def add_tank(job, name="1S", side="starboard"):
    body = {"name": name, "side": side, "method": "closed-sections", "gauge_kind": "tube"}
    key = job.bench.post(f"{job.path}/steps/tank.new", **body)["step"]["key"]
    job.tick(f"{key}.appearance")
    return key


def measured_ship(bench, **options):
    job = open_ship(bench)
    enter_at_once(job, tank_entries(add_tank(job), **options))
    return job


def capacities_l(job):
    return {result["name"]: result["max_capacity_l"] for result in job.view["results"]}


def table_of(job, key, part="tank.1"):
    tables = job.sheet(part)["tables"]
    for table in tables:
        tables += [inner for row in table["rows"] for inner in row["tables"]]
    return next(table for table in tables if table["key"] == key)


def row_numbers(job, key):
    return [int(row["key"].rpartition(".")[2]) for row in table_of(job, key)["rows"] if not row["spare"]]
