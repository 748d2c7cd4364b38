"""The figures behind each run of a job file: typed volumes, dial readings, soundings and logged samples."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from statistics import median
from typing import NamedTuple

import numpy as np

from acquisition.job_files.model import JobFile
from acquisition.kinds.fuel_meter.blame import CONDITIONS, like_its_neighbours
from acquisition.kinds.fuel_meter.rows import LogRow, RunRow
from acquisition.kinds.fuel_meter.soundings import SoundingRow, fuel_in_tank
from calc.corrections import corrected
from calc.fuel_meter.fellows import Floats
from calc.fuel_meter.figures import Figure, Hint, RunField, decimals_of
from calc.fuel_meter.flow import SECONDS_PER_HOUR, reference_flow_m3_h
from calc.fuel_meter.points import Setup
from calc.fuel_meter.rules import MIN_RUN_S
from calc.fuel_meter.runs import Run
from calc.messages import InputError, Text
from calc.repeat import within_tolerance
from calc.rounding import brief
from calc.verdicts.slips import Mend

_NAMES = {
    "load_percent": (Text("the load", "负荷"), "%"),
    "duration_s": (Text("the duration", "持续时间"), "s"),
    "meter_m3": (Text("the meter's volume", "燃油计测量值"), "m³"),
    "meter_start_m3": (Text("the meter's reading at the start", "燃油计起始示值"), "m³"),
    "meter_end_m3": (Text("the meter's reading at the end", "燃油计终止示值"), "m³"),
    "standard_m3": (Text("the standard's volume", "校准装置测量值"), "m³"),
    "supply_m3": (Text("the supply volume", "进油量"), "m³"),
    "return_m3": (Text("the return volume", "回油量"), "m³"),
    "elapsed_s": (Text("the time", "经过时间"), "s"),
    "supply_m3_h": (Text("the supply flow", "进油流量"), "m³/h"),
    "return_m3_h": (Text("the return flow", "回油流量"), "m³/h"),
    "supply_c": (Text("the supply temperature", "进油温度"), "°C"),
    "return_c": (Text("the return temperature", "回油温度"), "°C"),
    "level": (Text("the level", "液位"), "mm"),
    "first_mm": (Text("the first reading of the level", "液位第一次读数"), "mm"),
    "second_mm": (Text("the second reading of the level", "液位第二次读数"), "mm"),
    "correction_mm": (Text("the level's correction", "液位修正值"), "mm"),
    "temperature_c": (Text("the temperature", "油温"), "°C"),
    "draft_forward_m": (Text("the forward draft", "艏吃水"), "m"),
    "draft_aft_m": (Text("the aft draft", "艉吃水"), "m"),
    "trim_by_stern_m": (Text("the trim by the stern", "艉倾值"), "m"),
    "list_deg": (Text("the list", "横倾角"), "°"),
}
_MOMENTS = {"start": Text(" at the start", "开始时"), "end": Text(" at the end", "结束时")}
_NO_WHEN = Text("", "")


class Tables(NamedTuple):
    """What a job file holds."""

    setup: Setup
    expansion_per_c: float
    runs: Sequence[RunRow]
    log: Sequence[LogRow]
    soundings: Sequence[SoundingRow]
    tank: JobFile | None
    is_finished: bool


def named(run: int, column: str, when: Text = _NO_WHEN) -> tuple[Text, str]:
    """A technician's name for a figure, and its unit."""
    name, unit = _NAMES[column]
    return Text(f"Run {run}: {name.en}{when.en}", f"第 {run} 次测量{when.zh}的{name.zh}"), unit


def _linear(now: float, value: float, slope: float) -> Callable[[Floats], Floats]:
    return lambda values: now + slope * (values - value)


class Written:
    def __init__(self, file: Tables, runs: Sequence[Run]) -> None:
        """`runs` are the result's, in the order of the file's rows."""
        self._file, self._runs = file, runs
        self._terms = (file.expansion_per_c, file.setup.reference_temperature_c)
        self.index = {row.run: index for index, row in enumerate(file.runs)}

    def odd(self) -> set[int]:
        """The runs that break a rule which one slip could break."""
        short = {run.run for run in self._runs if run.duration_s and run.duration_s < MIN_RUN_S}
        rows = self._file.soundings
        return short | {row.run for row in rows if not within_tolerance(row.first_mm, row.second_mm)}

    def figures(self, run: Run) -> list[Figure]:
        row = self._file.runs[self.index[run.run]]
        figures = [self._own(run, "load_percent", "load_percent")]
        # Only a clock gives fractions of a second.
        if row.duration_s and row.duration_s.is_integer() and row.stated_standard_m3() is not None:
            others_s = [each.duration_s for each in self._runs if each.duration_s and each is not run]
            usual = Hint(median(others_s), 200, 1e-3) if others_s else None
            figures.append(replace(self._own(run, "duration_s", "duration_s"), hint=usual))
        if row.meter_m3 is None:
            figures += self._soundings(run)
        elif row.meter_start_m3 is None:
            figures.append(self._own(run, "meter_m3", "meter_m3"))
        else:
            figures += self._dial(run)
        if row.stated_standard_m3() is None:
            figures += self._samples(run)
        elif row.supply_m3 is None:
            figures.append(self._own(run, "standard_m3", "standard_m3"))
        elif row.standard_m3 is None:  # With all three given, they have proved each other.
            figures += self._lines(run)
        return figures

    def logged(self, run: Run) -> list[tuple[int, LogRow]]:
        return [(index, sample) for index, sample in enumerate(self._file.log) if sample.run == run.run]

    def _own(self, run: Run, column: str, field: RunField, slope: float = 0) -> Figure:
        index, (name, unit) = self.index[run.run], named(run.run, column)
        value = getattr(self._file.runs[index], column)
        decimals = decimals_of(*(getattr(row, column) for row in self._file.runs))
        if unit == "m³":  # Round figures may have lost their zeros, and a first run has no others to show it.
            decimals = max(decimals, 3)
        figure = Figure(f"runs[{index}].{column}", name, value, unit, field, decimals)
        return replace(figure, gives=_linear(getattr(run, field), value, slope)) if slope else figure

    def _dial(self, run: Run) -> Iterator[Figure]:
        """No fuel flows in the rest, so a run starts, as a rule, at the reading that ended the one before."""
        index, rows = self.index[run.run], self._file.runs
        start_m3, end_m3 = rows[index].meter_start_m3 or 0, rows[index].meter_end_m3 or 0
        way = 1 if end_m3 >= start_m3 else -1
        before = rows[index - 1].meter_end_m3 if index else None
        after = rows[index + 1].meter_start_m3 if index + 1 < len(rows) else None

        def reading(column: str, slope: int, other_m3: float, like_m3: float | None) -> Figure:
            figure = self._own(run, column, "meter_m3", slope)
            return replace(
                figure,
                hint=None if like_m3 is None else Hint(like_m3, self._file.setup.resolution_m3, 1e-3),
                mends=lambda value: (
                    Mend(figure.place, value),
                    Mend(f"runs[{index}].meter_m3", abs(corrected(value, -other_m3))),
                ),
            )

        yield reading("meter_end_m3", way, start_m3, after)
        yield reading("meter_start_m3", -way, end_m3, before)

    def _lines(self, run: Run) -> Iterator[Figure]:
        """Each line's flow is much the same in the runs nearest in load."""
        others = [each for each in self._runs if each is not run and each.supply_m3 is not None]
        near = sorted(others, key=lambda each: abs(each.load_percent - run.load_percent))[:2]
        for column, slope in (("supply_m3", 1), ("return_m3", -1)):
            likes_m3 = [
                getattr(each, column)
                * (run.duration_s / each.duration_s if run.duration_s and each.duration_s else 1)
                for each in near
            ]
            hint = Hint(median(likes_m3), 0.02 * median(likes_m3) + 0.001, 1e-2) if near else None
            yield replace(self._own(run, column, "standard_m3", slope), hint=hint)

    def _samples(self, run: Run) -> Iterator[Figure]:
        """In each column of the run's log, the sample that stands farthest out from those beside it."""
        logged = self.logged(run)
        if len(logged) < 3:
            return
        times_s = np.array([sample.elapsed_s for _, sample in logged])
        hours = np.diff([0, *(times_s[1:] + times_s[:-1]) / 2, run.duration_s or 0]) / SECONDS_PER_HOUR
        for line, sign in (("supply", 1), ("return", -1)):
            for column in (f"{line}_m3_h", f"{line}_c"):
                values = np.array([getattr(sample, column) for _, sample in logged])
                is_flow = column.endswith("_h")
                beside = np.pad(values, 1, "reflect")
                out = abs(values - np.median([beside[:-2], values, beside[2:]], axis=0))
                # An end is judged by the two next to it, and its flow may rightly be nothing.
                over = values[[0, -1]] - values[[2, -3]]
                out[[0, -1]] = np.minimum(out[[0, -1]], over if is_flow else abs(over))
                at = int(out.argmax())
                (index, sample), value = logged[at], float(values[at])
                flow_m3_h, line_c = getattr(sample, f"{line}_m3_h"), getattr(sample, f"{line}_c")
                slope = (
                    reference_flow_m3_h(1, line_c, *self._terms) if is_flow else -flow_m3_h * self._terms[0]
                )
                when = brief(sample.elapsed_s)
                name, unit = named(run.run, column, Text(f" at {when} s", f"第 {when} s "))
                within = max(float(np.median(abs(np.diff(values)))), 0.002 if is_flow else 0.2)
                yield Figure(
                    f"log[{index}].{column}",
                    *(name, value, unit, "standard_m3", min(decimals_of(*values[:20].tolist()), 6)),
                    gives=_linear(run.standard_m3, value, sign * slope * float(hours[at])),
                    hint=Hint(float(beside[at] + beside[at + 2]) / 2, within, 1e-4),
                    is_signed=True,
                )

    def _soundings(self, run: Run) -> Iterator[Figure]:
        rows = self._file.soundings
        for index, row in enumerate(rows):
            if row.run == run.run:
                yield from self._levels(run, rows, index)
                for column in CONDITIONS:
                    # A tilt beside this one may lie beyond the tank's tables.
                    with suppress(InputError):
                        yield from self._condition(run, rows, index, column)

    def _levels(self, run: Run, rows: Sequence[SoundingRow], index: int) -> Iterator[Figure]:
        row, tank = rows[index], self._file.tank
        assert tank is not None
        level_mm, way = (row.first_mm + row.second_mm) / 2, 1 if row.moment == "start" else -1
        share = reference_flow_m3_h(1, row.temperature_c, *self._terms) / 1000

        def held_m3(levels_mm: Floats) -> Floats:
            soundings_mm = (
                (tank.reference_height_mm() or 0) - levels_mm if row.measured == "ullage" else levels_mm
            )
            return np.asarray(share * np.interp(soundings_mm, *self._upright))

        def figure(column: str, value: float, mean: Callable[[Floats], Floats], hint: Hint | None) -> Figure:
            name, unit = named(run.run, column, _MOMENTS[row.moment])
            return Figure(
                f"soundings[{index}].{'first_mm' if column == 'level' else column}",
                *(name, value, unit, "meter_m3", decimals_of(row.first_mm, row.second_mm)),
                gives=lambda values: (
                    run.meter_m3 + way * (held_m3(mean(values)) - held_m3(np.array([level_mm])))
                ),
                hint=hint,
            )

        first_mm, second_mm = row.first_mm, row.second_mm
        if not within_tolerance(first_mm, second_mm):
            yield figure("first_mm", first_mm, lambda mm: (mm + second_mm) / 2, Hint(second_mm, 0.7, 1e-9))
            yield figure("second_mm", second_mm, lambda mm: (mm + first_mm) / 2, Hint(first_mm, 0.7, 1e-9))
            return
        # Read or typed wrong twice alike. No fuel is drawn in the rest on the other side of it.
        rested = rows[index - way] if 0 <= index - way < len(rows) else row
        is_like = rested.run != row.run and rested.measured == row.measured
        both = figure(
            "level",
            first_mm,
            lambda mm: mm + level_mm - first_mm,
            Hint(rested.first_mm, 2, 1e-3) if is_like else None,
        )
        yield replace(
            both,
            mends=lambda mm: (
                Mend(both.place, mm),
                Mend(f"soundings[{index}].second_mm", mm + second_mm - first_mm),
            ),
        )

    def _condition(self, run: Run, rows: Sequence[SoundingRow], index: int, column: str) -> Iterator[Figure]:
        row, tank, hint = rows[index], self._file.tank, like_its_neighbours(rows, index, column)
        value = getattr(row, column)
        if tank is None or value is None or hint is None or abs(value - hint.value) < hint.within:
            return
        now_m3, like_m3 = (
            fuel_in_tank(tank, each, *self._terms).fuel_m3
            for each in (row, row.model_copy(update={column: hint.value}))
        )
        slope = (now_m3 - like_m3) / (value - hint.value) * (1 if row.moment == "start" else -1)
        name, unit = named(run.run, column, _MOMENTS[row.moment])
        yield Figure(
            f"soundings[{index}].{column}",
            *(name, value, unit, "meter_m3", decimals_of(*(getattr(each, column) for each in rows))),
            gives=_linear(run.meter_m3, value, slope),
            hint=hint,
            is_signed=not column.startswith("draft"),
        )

    def capacity_m3(self) -> float:
        return float(self._upright[1].max(initial=0)) / 1000

    @cached_property
    def _upright(self) -> tuple[Floats, Floats]:
        """The gauged tank's soundings and litres."""
        assert self._file.tank is not None
        table = self._file.tank.capacity_table(1, 0, 0)
        return np.asarray(table.sounding_mm, dtype=float), table.volume_l
