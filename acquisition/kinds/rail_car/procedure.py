"""Verifying a liquefied-gas rail tank car, from inside or outside (JJG 184 8 to 17)."""

from collections.abc import Sequence
from statistics import fmean
from typing import Any, ClassVar, Literal

from acquisition.base.inputs import Input, Name, labelled
from acquisition.jobs.plan import Plan, Taken, Track
from acquisition.jobs.procedure import Outcome, Part, Procedure
from acquisition.jobs.series import Series
from acquisition.jobs.steps import Prompt, Row
from acquisition.kinds.rail_car import prompts
from acquisition.kinds.rail_car.job_file import RailCarFile, RailCarSettings
from acquisition.readings.audit import Limit, Role
from calc.messages import Finding, Text
from calc.rail_car.car import JJG
from calc.rail_car.car_types import second_look
from calc.rail_car.rules import repeat_limit_mm
from calc.rail_car.stations import station_positions

_TABLE_3 = f"{JJG} 11"
# Table 3 is older than the laser rangefinder, which is held to the limit of the tool it replaces.
_LASER = Limit(0.5)
_TAPE = Limit(0.5, needs_corrections=True)
_MOST_KNUCKLES = 4


class Settings(RailCarSettings):
    stations: Literal[4, 6] = labelled("Stations along the shell", "直径测点数", 4)


class TableNumber(Input):
    volume_table_number: Name | None = labelled("Volume table number", "容积表号", None)


class RailCarProcedure(Procedure[Settings]):
    title = Text("Liquefied-gas rail tank car", "液化气体铁路罐车容积检定")
    regulation = JJG
    settings_form = Settings
    type_setting = "car_type"
    roles: ClassVar = {
        "rule": Role(
            Text("Diameters", "直径测量（套管尺）"),
            "distance_mm",
            _TABLE_3,
            {"telescopic-rule": Limit(0.5), "rangefinder": _LASER},
        ),
        "inner_length": Role(
            Text("Inner length", "内总长测量"),
            "distance_mm",
            _TABLE_3,
            {"tape": _TAPE, "rangefinder": _LASER},
        ),
        "tape": Role(
            Text("Steel tape", "标准钢卷尺"), "distance_mm", _TABLE_3, {"tape": _TAPE, "rangefinder": _LASER}
        ),
        "thickness_gauge": Role(
            Text("Thickness gauge", "超声波测厚仪"), "distance_mm", _TABLE_3, {"thickness-gauge": Limit(0.1)}
        ),
        "radius_gauge": Role(
            Text("Radius gauge", "半径三角仪"), "distance_mm", _TABLE_3, {"radius-gauge": Limit(1)}
        ),
    }

    def walk(self, plan: Plan) -> Outcome:
        track = plan.track()
        track.checklist("conditions", prompts.CONDITIONS[self.settings.method])
        track.checklist("fittings", prompts.FITTINGS)
        car = _CarWalk(track, self.settings)
        number = track.form("table_number", prompts.TABLE_NUMBER, TableNumber)
        knuckles = _walk_knuckles(plan.track(after=track))
        if not car.is_whole:
            track.findings += car.second_looks
            return Outcome([])
        fields = self.settings.model_dump(exclude={"stations"}) | car.fields | knuckles
        fields |= plan.audit.budget_errors(
            rule_mpe_mm=["rule"], tape_mpe_mm=["tape", "inner_length"], thickness_mpe_mm=["thickness_gauge"]
        )
        fields["verified_on"] = max(use.day for use in plan.audit.uses)
        fields |= number.data.model_dump() if number else {}
        return Outcome([Part(RailCarFile, fields, finished=plan.complete, cells=car.cells)])


class _CarWalk:
    """The shell's length comes first, so that each station can be given in millimetres."""

    def __init__(self, track: Track, settings: Settings) -> None:
        self.fields: dict[str, Any] = {}
        self.is_whole = True
        # Once the car is whole, its job file asks for these itself.
        self.second_looks: list[Finding] = []
        # The step behind each place in that file.
        self.cells: dict[str, str] = {}
        self._track, self._car_type = track, settings.car_type
        self._places = track.table("places", prompts.PLACES)
        sides_mm = self._singles("shell_length", prompts.SHELL_LENGTH, prompts.SIDES)
        if settings.method == "inside":
            self._walk_inside(settings.stations, fmean(sides_mm) if sides_mm else None)
        else:
            if settings.sunshade == "none":
                self._singles("circumference", prompts.CIRCUMFERENCE, prompts.QUARTERS)
            self._singles("outer_width", prompts.OUTER_WIDTH[settings.sunshade], prompts.QUARTERS)
            self._singles("outer_length", prompts.OUTER_LENGTH, prompts.SIDES)
        self._singles("shell_thickness", prompts.SHELL_THICKNESS, prompts.SHELL_SPOTS, "thickness_gauge")
        self._singles("head_thickness", prompts.HEAD_THICKNESS, prompts.HEAD_SPOTS, "thickness_gauge")

    def _walk_inside(self, stations: Literal[4, 6], shell_length_mm: float | None) -> None:
        table = self._track.table("station", prompts.STATIONS)
        for number, share in enumerate(station_positions(stations), start=1):
            label = Text(*(words.format(n=number) for words in prompts.STATION))
            with self._track.row(Row(table, f"station.{number}", label)):
                for which in ("horizontal", "vertical"):
                    prompt = prompts.diameter(which, number, share, shell_length_mm)
                    self._pair(f"{which}.{number}", prompt, "rule", f"{which}_diameter")
        self._pair("inner_length", prompts.INNER_LENGTH, "inner_length", "inner_length")
        self.is_whole &= all(self.fields[f"{which}_diameter_mm"] for which in ("horizontal", "vertical"))
        self.is_whole &= bool(pairs_mm := self.fields["inner_length_mm"])
        self.fields["inner_length_mm"] = pairs_mm[0] if pairs_mm else None

    def _pair(self, key: str, prompt: Prompt, role: str, dimension: str) -> None:
        taken = self._track.length(key, prompt, role, tolerance_mm=repeat_limit_mm(dimension))
        repeats = self._track.steps[-1].repeats
        self._keep(dimension, taken, repeats.pair_mm if repeats else None)

    def _singles(
        self, dimension: str, prompt: Prompt, places: Sequence[Text], role: str = "tape"
    ) -> list[float]:
        with self._track.row(Row(self._places, dimension, prompt.title), leads=False):
            for number, place in enumerate(places, start=1):
                here = prompt._replace(
                    title=Text(f"{prompt.title.en}, {place.en}", f"{prompt.title.zh}（{place.zh}）")
                )
                taken = self._track.reading(f"{dimension}.{number}", here, role)
                self._track.steps[-1].column = Text(f"Place {number}", f"第 {number} 处")
                self._keep(dimension, taken, taken.value if taken else None)
        values_mm: list[float] = self.fields[f"{dimension}_mm"]
        self.is_whole &= bool(values_mm)
        return values_mm

    def _keep(self, dimension: str, taken: Taken | None, value: object) -> None:
        """A place that was skipped is left out, and the job file finds that there are too few."""
        step, field = self._track.steps[-1], f"{dimension}_mm"
        values = self.fields.setdefault(field, [])
        self.cells.setdefault(field, step.key)
        if taken is None:
            self.is_whole &= step.state == "skipped"
            return
        self.cells[f"{field}[{len(values)}]"] = step.key
        values.append(value)
        if finding := second_look(self._car_type, dimension, taken.value):
            self.second_looks.append(finding.about(step.prompt.title).at(step.key))


def _walk_knuckles(track: Track) -> dict[str, list[float]]:
    """16.6: on offer, for a car whose knuckle radius is not known. Once begun, it takes at least two."""
    chords_mm, rises_mm = [], []
    begun = track.record.begun("knuckle")
    series = Series(
        track,
        "knuckle",
        prompts.KNUCKLE,
        at_least=2 if begun else 0,
        frozen=len(begun) >= _MOST_KNUCKLES,
        table=prompts.KNUCKLES,
    )
    for item in series:
        chord = track.reading(f"{item.key}.chord", prompts.KNUCKLE_CHORD, "radius_gauge")
        rise = track.reading(f"{item.key}.rise", prompts.KNUCKLE_RISE, "radius_gauge")
        if chord and rise:
            chords_mm.append(chord.value)
            rises_mm.append(rise.value)
    return {"knuckle_chord_mm": chords_mm, "knuckle_rise_mm": rises_mm} if len(chords_mm) >= 2 else {}
