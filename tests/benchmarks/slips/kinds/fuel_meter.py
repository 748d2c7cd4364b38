"""True calibrations of good and bad fuel meters, for each source of the two volumes.

The held-out jobs have other meters, other engines and other habits of the crew than the tuning jobs.
"""

import math
from typing import NamedTuple

import numpy as np

from tests.benchmarks.slips import mistyping
from tests.benchmarks.slips.scoring import Method

LOADS = (20, 40, 60, 80, 100)
SHIP_M = 60


def tuning_meter(rng):
    """Its name, and its error as a share of the reading for a load and a run's place in the day, 0 to 1."""
    small, large = rng.normal(0, 0.005), rng.choice([-1, 1]) * rng.uniform(0.02, 0.08)
    noise, loud = rng.uniform(0.0005, 0.005), rng.uniform(0.01, 0.05)
    meters = {
        "good": lambda load, when: small + rng.normal(0, noise),
        "steady error": lambda load, when: large + rng.normal(0, noise),
        "error rising with load": lambda load, when: large * load / 100 + rng.normal(0, noise),
        "noisy": lambda load, when: small + rng.normal(0, loud),
    }
    name = rng.choice(["good", "good", *meters])
    return name, meters[name]


def held_out_meter(rng):
    small, large = rng.uniform(-0.01, 0.01), rng.choice([-1, 1]) * rng.uniform(0.025, 0.1)
    noise, loud, peak = rng.uniform(0.0003, 0.006), rng.uniform(0.02, 0.07), rng.choice(LOADS)
    meters = {
        "good, with a curve": lambda load, when: small * math.cos(load / 40) + rng.uniform(-2, 2) * noise,
        "good, long-tailed": lambda load, when: small + noise * rng.standard_t(6),
        "slips at low flow": lambda load, when: -abs(large) * 20 / load + rng.normal(0, noise * 40 / load),
        "wrong at one load": lambda load, when: small + large * (load == peak) + rng.normal(0, noise),
        "drifts through the day": lambda load, when: large * when + rng.normal(0, noise),
        "erratic": lambda load, when: large / 2 + rng.uniform(-loud, loud),
    }
    name = rng.choice(["good, with a curve", "good, long-tailed", *meters])
    return name, meters[name]


class TrueRun(NamedTuple):
    load: float
    seconds: int
    burnt_m3: float
    shown_m3: float


def true_runs(rng, held_out, full_load_m3_h):
    name, error = (held_out_meter if held_out else tuning_meter)(rng)
    loads = [load for load in LOADS for _ in range(3)]
    if held_out:
        loads = [loads, loads[::-1], list(LOADS) * 3][rng.integers(3)]
        idle, wander = rng.uniform(0, 0.2), rng.uniform(0.005, 0.07)
        shares = {load: idle + (1 - idle) * (load / 100) ** rng.uniform(1, 1.15) for load in LOADS}
        rates = [shares[load] * (1 + rng.uniform(-wander, wander)) for load in loads]
        seconds = 1800 + 60 * rng.integers(0, rng.choice([1, 4, 16]), 15)
    else:
        wander = rng.uniform(0.003, 0.04)
        rates = [load / 100 * (1 + rng.normal(0, wander)) for load in loads]
        seconds = 1800 + rng.integers(0, rng.choice([1, 60, 400]), 15)
    burnt_m3 = full_load_m3_h * np.array(rates) * seconds / 3600
    return str(name), [
        TrueRun(load, int(time_s), float(burnt), float(burnt * (1 + error(load, at / 14))))
        for at, (load, time_s, burnt) in enumerate(zip(loads, seconds, burnt_m3, strict=True))
    ]


def dial_job(rng, held_out):
    """The settings and the meter's side of the runs, with the truth behind them."""
    full_load_m3_h = math.exp(rng.uniform(math.log(0.3), math.log(4)))
    name, runs = true_runs(rng, held_out, full_load_m3_h)
    meter_type = str(rng.choice(["electromagnetic", "ultrasonic-level", "dipstick"]))
    scale_m3 = float(f"{full_load_m3_h * rng.uniform(0.8, 4):.2g}")
    divisions = rng.uniform(125, 2000) if meter_type != "electromagnetic" else math.inf
    step_m3 = max(round(scale_m3 / divisions, 3), 0.001)
    rows, total_m3, is_timed = [], rng.uniform(0, 900), rng.random() < 0.7
    for number, run in enumerate(runs, 1):
        start_m3, end_m3 = (
            round(each // step_m3 * step_m3, 3) for each in (total_m3, total_m3 + run.shown_m3)
        )
        total_m3 += run.shown_m3 + (rng.uniform(0.02, 1) if rng.random() < 0.08 else 0)
        row = {"run": number, "load_percent": run.load, "meter_m3": round(end_m3 - start_m3, 3)}
        row |= {"meter_start_m3": start_m3, "meter_end_m3": end_m3}
        rows.append(row | ({"duration_s": run.seconds} if is_timed else {}))
    fields = {
        "kind": "fuel-meter",
        "name": name,
        "meter_type": meter_type,
        "full_scale_m3": scale_m3,
        "resolution_m3": step_m3,
        "expansion_per_c": round(float(rng.uniform(0.00065, 0.00095)), 5),
        "reference_temperature_c": int(rng.choice([0, 0, 15, 20])),
        "runs": rows,
    }
    return fields, runs, full_load_m3_h


def without_readings(fields):
    for row in fields["runs"]:
        del row["meter_start_m3"], row["meter_end_m3"]
    return fields


def read_by_the_rig(rng, fields, runs):
    decimals = int(rng.choice([3, 4]))
    for row, run in zip(fields["runs"], runs, strict=True):
        row["standard_m3"] = round(run.burnt_m3 * (1 + rng.normal(0, 0.0007)), decimals)
    return fields


def typed_volumes(rng, held_out):
    fields, runs, _ = dial_job(rng, held_out)
    return without_readings(read_by_the_rig(rng, fields, runs))


def dial_readings(rng, held_out):
    """As a live job has them: the meter's volume is not typed, but follows from its two readings."""
    fields, runs, _ = dial_job(rng, held_out)
    return read_by_the_rig(rng, fields, runs)


def typed_lines(rng, held_out):
    fields, runs, full_load_m3_h = dial_job(rng, held_out)
    pump_m3_h = full_load_m3_h * rng.uniform(1.4, 3)
    for row, run in zip(fields["runs"], runs, strict=True):
        supply_m3 = pump_m3_h * run.seconds / 3600 * (1 + rng.normal(0, 0.01))
        row["supply_m3"] = round(supply_m3 * (1 + rng.normal(0, 0.0003)), 3)
        row["return_m3"] = round(supply_m3 - run.burnt_m3, 3)
    return without_readings(fields)


def flow_log(rng, held_out):
    fields, runs, full_load_m3_h = dial_job(rng, held_out)
    pump_m3_h, log = full_load_m3_h * rng.uniform(1.4, 3), []
    ripple, ramps = rng.uniform(0.001, 0.01), rng.random() < 0.5

    def shrink(temperature_c):
        return 1 - fields["expansion_per_c"] * (temperature_c - fields["reference_temperature_c"])

    for number, run in enumerate(runs, 1):
        times_s = [*range(0, run.seconds, 30), run.seconds]
        shares = np.array([0 if ramps and each in (0, run.seconds) else 1 for each in times_s])
        net_m3_h = run.burnt_m3 * 3600 / np.trapezoid(shares, times_s)
        for elapsed_s, share in zip(times_s, shares, strict=True):
            supply_c, return_c = 24 + elapsed_s / 900, 35 + run.load / 8 + rng.normal(0, 0.1)
            supply, returned = share * np.array([pump_m3_h, pump_m3_h - net_m3_h]) * rng.normal(1, ripple, 2)
            sample = {"run": number, "elapsed_s": elapsed_s}
            sample |= {
                "supply_m3_h": round(float(supply / shrink(supply_c)), 4),
                "supply_c": round(supply_c, 1),
            }
            sample |= {
                "return_m3_h": round(float(returned / shrink(return_c)), 4),
                "return_c": round(return_c, 1),
            }
            log.append(sample)
    return without_readings(fields) | {"log": log}


def soundings(rng, held_out):
    """A box of a day tank, sounded aft of its middle and to one side."""
    full_load_m3_h = rng.uniform(0.6, 3)
    name, runs = true_runs(rng, held_out, full_load_m3_h)
    depth = int(rng.integers(20, 36)) * 100
    area_m2 = sum(run.shown_m3 for run in runs) / (depth / 1000 - 1) * rng.uniform(1.15, 2)
    length = round(math.sqrt(area_m2 * 1.5) * 1000, -2)
    breadth = round(area_m2 * 1e6 / length, -1)
    ring = [(0, 0, 1), (breadth / 2, 0, 0), (breadth, 0, 1), (breadth, depth, 1), (0, depth, 1)]
    gauge = {"kind": "tube", "x_mm": length / 4, "y_mm": breadth / 4, "z_mm": 0}
    tank = {
        "kind": "ship-tank-geometric",
        "length_between_draft_marks_m": SHIP_M,
        "gauge": gauge | {"reference_height_mm": depth + 500},
        "sections": [
            {"section": str(at), "x_mm": length * at / 4, "y_mm": y, "z_mm": z, "corner": corner}
            for at in range(5)
            for y, z, corner in ring
        ],
    }
    m3_a_mm, alpha = length * breadth / 1e9, round(float(rng.uniform(0.00065, 0.00095)), 5)
    measured, by_drafts = str(rng.choice(["sounding", "ullage"])), rng.random() < 0.5
    fuel_m3, warmth_c = (depth - 350) * m3_a_mm, rng.uniform(8, 35)
    forward_m, trim_m, list_deg = rng.uniform(2, 4), rng.uniform(-0.2, 0.9), rng.uniform(-0.8, 0.8)
    rows = []
    for number, run in enumerate(runs, 1):
        for moment in ("start", "end"):
            fuel_m3 -= run.shown_m3 * (moment == "end")
            warmth_c += rng.uniform(0, 0.8) if moment == "end" else rng.uniform(-0.5, 0)
            trim_m, list_deg = trim_m + rng.normal(0, 0.008), list_deg + rng.normal(0, 0.04)
            level = fuel_m3 / (1 - alpha * warmth_c) / (1 + 36e-6 * (warmth_c - 20)) / m3_a_mm
            level += length / 4 * trim_m / SHIP_M - breadth / 4 * math.tan(math.radians(list_deg))
            first = round((level if measured == "sounding" else depth + 500 - level) + rng.normal(0, 0.3))
            drafts = {"draft_forward_m": round(forward_m, 2), "draft_aft_m": round(forward_m + trim_m, 2)}
            rows.append(
                {"run": number, "moment": moment, "measured": measured, "first_mm": first}
                | {"second_mm": first + int(rng.choice([-1, 0, 0, 0, 1]))}
                | (drafts if by_drafts else {"trim_by_stern_m": round(trim_m, 2)})
                | {"list_deg": round(list_deg, 1), "temperature_c": round(warmth_c, 1)}
            )
    fields = {
        "kind": "fuel-meter",
        "name": name,
        "meter_type": str(rng.choice(["dipstick", "ultrasonic-level"])),
        "full_scale_m3": round(depth * m3_a_mm, 1),
        "resolution_m3": round(m3_a_mm, 4),
        "expansion_per_c": alpha,
        "runs": [
            {"run": number, "load_percent": run.load, "duration_s": run.seconds}
            for number, run in enumerate(runs, 1)
        ],
        "soundings": rows,
        "tank": tank,
    }
    return read_by_the_rig(rng, fields, runs)


def reading_slip(fields, rng):
    paths = [path for path in mistyping.numbers(fields) if path[-1] in ("meter_start_m3", "meter_end_m3")]
    while True:
        slipped = mistyping.slip(fields, rng, paths, ())
        row = mistyping.at(slipped.fields, slipped.path[:-1])
        row["meter_m3"] = round(row["meter_end_m3"] - row["meter_start_m3"], 9)
        if row["meter_m3"] >= 0:  # A live run in which the meter went backwards is void at once.
            return slipped


def run_slip(fields, rng):
    """Outside the log, whose thousands of figures would otherwise take nearly every slip."""
    return mistyping.slip(fields, rng, [path for path in mistyping.numbers(fields) if path[0] != "log"], ())


def run_again(fields, rng):
    """Under a number of its own, since the same number twice is refused."""
    rows, index = list(fields["runs"]), int(rng.integers(len(fields["runs"])))
    rows.insert(index + 1, rows[index] | {"run": len(rows) + 1})
    return mistyping.Slipped(fields | {"runs": rows}, ("runs", index + 1), "twice", rows[index], None)


def error_shift(true, slipped):
    """The most that a point's error moves, in per cent of full scale. A point lost or gained is gross."""
    right, wrong = (
        {
            point["load_percent"]: math.copysign(point["error_percent_full_scale"], point["error_l"])
            for point in result["points"]
        }
        for _, result in (true, slipped)
    )
    moved = (
        max(abs(wrong[load] - right[load]) for load in right) if right.keys() == wrong.keys() else math.inf
    )
    return moved, true[1]["mpe_percent"]


def unseen(fields, slipped):
    """Nothing but the meter's plate gives its full scale, so any that can hold the runs will do."""
    if slipped.place != "full_scale_m3" or "tank" in fields:
        return None
    most_m3 = max(row["meter_m3"] for row in fields["runs"])
    return "the runs fit within either full scale" if slipped.typed >= most_m3 else None


def method(true_job, tables=("runs",), not_typed=(), other_slips=()):
    return Method(
        true_job,
        tables,
        is_typed=lambda path: path[0] != "tank" and path[-1] not in not_typed,
        shift=error_shift,
        unseen=unseen,
        other_slips=other_slips,
    )


METHODS = {
    "fuel meter, typed volumes": method(typed_volumes, other_slips=(run_again,)),
    "fuel meter, dial readings": method(
        dial_readings,
        not_typed=("run", "duration_s", "meter_m3", "meter_start_m3", "meter_end_m3"),
        other_slips=(reading_slip,) * 6,
    ),
    "fuel meter, supply and return": method(typed_lines, other_slips=(run_again,)),
    "fuel meter, flow log": method(flow_log, ("runs", "log"), other_slips=(run_slip,) * 6),
    "fuel meter, soundings": method(soundings, ("runs", "soundings")),
}
