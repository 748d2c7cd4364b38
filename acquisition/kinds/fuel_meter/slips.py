"""The slips in a fuel meter's job file."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from statistics import median

import numpy as np

from acquisition.kinds.fuel_meter.written import Tables, Written, named
from calc.fuel_meter.calibration import calibrate
from calc.fuel_meter.flow import reference_flow_m3_h
from calc.fuel_meter.rules import MIN_RUN_S, PROCEDURE, RUNS_PER_LOAD
from calc.fuel_meter.run_slips import run_slips
from calc.fuel_meter.runs import Run
from calc.fuel_meter.setting_slips import fuel_slips, full_scale_slip, resolution_slip
from calc.fuel_meter.slip_effect import error_effect
from calc.fuel_meter.twins import twins
from calc.messages import InputError, Text
from calc.rounding import brief
from calc.verdicts.keystrokes import meant_near
from calc.verdicts.slips import Mend, Slip


def slips_in(file: Tables, every_run: Sequence[Run]) -> Iterator[Slip]:
    setup, written = file.setup, Written(file, every_run)
    runs = [run for run in every_run if not run.void]
    for slip in fuel_slips(file.expansion_per_c, file.setup.reference_temperature_c):
        yield slip if file.log or file.soundings else _weighed_by_stated_volumes(file, runs, slip)
    if resolution := resolution_slip(setup, runs):
        yield resolution
        setup = replace(setup, resolution_m3=resolution.likely or 0)
    found = dict(run_slips(setup, runs, written.figures, written.odd(), file.is_finished))
    sound = [run for run in runs if run not in found]
    yield from found.values()
    tank_m3 = None
    if file.tank:
        with suppress(InputError):  # A tank with no table yet says nothing of the full scale.
            tank_m3 = written.capacity_m3()
    if scale := full_scale_slip(setup, sound, tank_m3):
        yield scale
    for first, later in twins(sound):
        yield _twin(file, first, later, written.index[later.run])
    counts = Counter(run.load_percent for run in runs)
    # A void run that was made again matters no more.
    for run in every_run:
        if run.void and counts[run.load_percent] < RUNS_PER_LOAD:
            yield from _unburnt(run, written) if run.standard_m3 <= 0 else _overrun(file, run, written)


def _weighed_by_stated_volumes(file: Tables, runs: Sequence[Run], slip: Slip) -> Slip:
    """Mending the file leaves stated volumes as they are, though a rig reduced them on these terms."""
    terms = {
        "expansion_per_c": file.expansion_per_c,
        "reference_temperature_c": file.setup.reference_temperature_c,
    }
    mended = terms | {slip.place: slip.likely or 0}

    def reduced(run: Run) -> Run:
        if run.temperature_c is None:
            return run
        now, then = (reference_flow_m3_h(1, run.temperature_c, **each) for each in (terms, mended))
        return replace(run, standard_m3=run.standard_m3 * then / now) if now > 0 else run

    now, then = (calibrate(file.setup, each) for each in (runs, list(map(reduced, runs))))
    return replace(slip, effect=error_effect(now, then, file.is_finished))


def _twin(file: Tables, first: Run, later: Run, index: int) -> Slip:
    why = Text(
        f"it repeats run {first.run} to the last digit, so that run may have been entered twice",
        f"与第 {first.run} 次测量的数据完全相同，可能重复输入",
    )
    mends = [Mend(f"runs[{index}]", how="remove")]
    for table in ("log", "soundings"):
        rows = reversed(list(enumerate(getattr(file, table))))
        mends += [Mend(f"{table}[{at}]", how="remove") for at, row in rows if row.run == later.run]
    name = Text(f"Run {later.run}", f"第 {later.run} 次测量")
    return Slip(f"runs[{index}]", name, later.standard_m3, None, why, PROCEDURE, mends=tuple(mends))


def _unburnt(run: Run, written: Written) -> Iterator[Slip]:
    """The keystroke, if there is one, that would bring the standard's volume near to the meter's."""
    mendings = [
        (chance * float(figure.hint_ratio(np.array([likely]))[0]), figure, likely)
        for figure in written.figures(run)
        if figure.field == "standard_m3"
        for likely, chance in figure.keystrokes().items()
        if abs(figure.gives(np.array([likely]))[0] - run.meter_m3) < 0.1 * run.meter_m3
    ]
    if mendings:
        _, figure, likely = max(mendings, key=lambda mending: mending[0])
        why = Text(
            "the run then burnt nothing, though the meter moved", "这样本次没有耗油，而燃油计示值有变化"
        )
        yield Slip(figure.place, figure.name, figure.value, figure.unit, why, PROCEDURE, likely)


def _overrun(file: Tables, run: Run, written: Written) -> Iterator[Slip]:
    """A run's end, typed later than its log reaches."""
    index, logged = written.index[run.run], written.logged(run)
    row = file.runs[index]
    times_s = [sample.elapsed_s for _, sample in logged]
    if len(times_s) < 3:
        return
    step_s = median(later - earlier for earlier, later in pairwise(times_s))
    place, column, value, last_s = (
        (f"log[{logged[-1][0]}]", "elapsed_s", times_s[-1], times_s[-2])
        if row.duration_s is None
        else (f"runs[{index}]", "duration_s", row.duration_s, times_s[-1])
    )
    meant_s = meant_near(value, last_s + step_s * (column == "elapsed_s"), step_s)
    if value - last_s > file.setup.max_gap_s and meant_s and meant_s >= max(last_s, MIN_RUN_S):
        why = Text(f"the log stops at {brief(last_s)} s", f"流量记录止于 {brief(last_s)} s")
        name, unit = named(run.run, column)
        yield Slip(f"{place}.{column}", name, value, unit, why, PROCEDURE, meant_s)
