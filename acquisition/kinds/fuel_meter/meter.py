"""The steps that read the meter under test: its dial, or the level in the tank that it gauges."""

from abc import ABC, abstractmethod
from typing import Any, Literal, NamedTuple

from acquisition.base.inputs import parse
from acquisition.job_files.model import JobFile
from acquisition.job_files.plain_words import plain
from acquisition.jobs.plan import Track
from acquisition.kinds.fuel_meter import prompts
from acquisition.kinds.fuel_meter.job_file import FuelMeterSettings
from acquisition.kinds.fuel_meter.soundings import Moment, SoundingRow, fuel_in_tank
from acquisition.kinds.nested_tank import require_ship_tank
from acquisition.log.records.readings import ReadingTaken
from acquisition.readings.readings import indicated_values
from acquisition.readings.repeats import LENGTH
from acquisition.vessels.library import Tanks
from acquisition.vessels.sounding import Conditions, Measured, ship_volume
from calc.corrections import corrected
from calc.messages import Finding, InputError, Text
from calc.repeat import mean_mm, within_tolerance


class Shown(NamedTuple):
    """What the meter showed at one end of a run, and the soundings behind it, if any."""

    volume_m3: float
    sounding: SoundingRow | None = None


class Meter(ABC):
    wrong_way: Text

    def __init__(self, counts: Literal["up", "down"]) -> None:
        self._counts = counts

    def prepare(self, track: Track) -> None:  # noqa: B027 (a dial needs nothing)
        """Asks for what comes before the first run. Every walk begins with this."""

    @abstractmethod
    def read(self, track: Track, run: int, moment: Moment) -> Shown | None: ...

    def used_m3(self, start_m3: float, now_m3: float) -> float:
        change_m3 = corrected(now_m3, -start_m3)
        return change_m3 if self._counts == "up" else 0 - change_m3

    def run_fields(self, start: Shown, end: Shown) -> dict[str, Any]:
        return {"meter_start_m3": start.volume_m3, "meter_end_m3": end.volume_m3}

    def file_fields(self, rows: list[dict[str, Any]]) -> dict[str, Any]:
        return {"runs": rows}


class Dial(Meter):
    wrong_way = Text(
        "the meter went the wrong way; void the mistyped reading, or change in Setup which way the "
        "meter counts. If its total was reset or rolled over, repeat the run",
        "燃油计示值变化方向相反；请作废输错的读数，或在设置中修改燃油计示值方向；若累积量被清零或溢出翻转，请重新测量",
    )

    def read(self, track: Track, run: int, moment: Moment) -> Shown | None:
        prompt = prompts.METER_START if moment == "start" else prompts.METER_END
        taken = track.reading(f"run.{run}.meter_{moment}", prompt, "meter")
        return Shown(taken.value) if taken else None


class TankLevel(Meter):
    """The fuel left in the tank is what the meter shows."""

    wrong_way = Text(
        "the tank holds more than before; void the mistyped entry, or check the valves and, in Setup, "
        "how the meter is read",
        "舱内油量反而增加；请作废输错的记录，或检查设置中的燃油计读数方式及是否有燃油注入",
    )

    def __init__(self, tanks: Tanks, settings: FuelMeterSettings, measured: Measured) -> None:
        super().__init__("down")
        self._tanks, self._settings, self._measured = tanks, settings, measured
        self._file: JobFile | None = None
        self._fuel_m3: dict[SoundingRow, float] = {}

    def prepare(self, track: Track) -> None:
        file = None
        if chosen := track.form("tank", prompts.TANK, prompts.TankChoice, check=self._check_tank):
            file = self._tanks.confirmed_file(chosen.data.tank)
            try:
                self._tanks.in_use(chosen.data.tank)
            except InputError as refusal:
                track.report(Finding("tank-withdrawn", "", "error", *Text.of(refusal)))
        if file is not self._file:
            self._file, self._fuel_m3 = file, {}

    def read(self, track: Track, run: int, moment: Moment) -> Shown | None:
        key, file = f"run.{run}.level_{moment}", self._file
        level = track.length(key, prompts.level(self._measured, moment), "level_gauge")
        pair = track.steps[-1].entries

        def check(conditions: Conditions) -> None:
            if file and level:
                ship_volume(file, self._measured, level.value, conditions)

        conditions = track.form(f"run.{run}.conditions_{moment}", prompts.CONDITIONS, Conditions, check=check)
        if file is None or level is None or conditions is None:
            return None
        first_mm, second_mm = (indicated_values(entry)[LENGTH] for entry in pair)
        if not within_tolerance(first_mm, second_mm):
            # Two instruments, which agree only once corrected.
            first_mm, second_mm = (ReadingTaken.of(entry).values[LENGTH] for entry in pair)
        fields = {
            "run": run,
            "moment": moment,
            "measured": self._measured,
            "first_mm": first_mm,
            "second_mm": second_mm,
            "correction_mm": corrected(level.value, -mean_mm(first_mm, second_mm)),
        }
        terms = (self._settings.expansion_per_c, self._settings.reference_temperature_c)
        try:
            row = parse(SoundingRow, fields | conditions.data.model_dump())
            if row not in self._fuel_m3:
                self._fuel_m3[row] = fuel_in_tank(file, row, *terms).fuel_m3
            return Shown(self._fuel_m3[row], row)
        except InputError as refusal:
            # The level or the tank was changed after the conditions had been checked against them.
            track.report(Finding("level-unusable", "", "error", *plain(refusal)))
            return None

    def run_fields(self, start: Shown, end: Shown) -> dict[str, Any]:
        return {"soundings": [start.sounding, end.sounding]}

    def file_fields(self, rows: list[dict[str, Any]]) -> dict[str, Any]:
        return {
            "runs": [_without(row, "soundings", "meter_m3") for row in rows],
            "soundings": [sounding for row in rows for sounding in row["soundings"]],
            "tank": self._file,
        }

    def _check_tank(self, choice: prompts.TankChoice) -> None:
        try:
            require_ship_tank(self._tanks.in_use(choice.tank).file.kind)
        except InputError as refusal:
            raise InputError("tank", *Text.of(refusal)) from None


def _without(row: dict[str, Any], *names: str) -> dict[str, Any]:
    return {name: value for name, value in row.items() if name not in names}
