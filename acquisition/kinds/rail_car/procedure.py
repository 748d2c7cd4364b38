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
from calc.rail_car.slips import find_slips
from calc.rail_car.stations import station_positions
from calc.rail_car.typed import ARCS, SETTINGS, TypedCar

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
        car.walk_knuckles(plan.track(after=track))
        settings = self.settings.model_dump(exclude={"stations"})
        track.findings += car.early_findings(settings | {"details": plan.header.details})
        if not car.is_whole:
            return Outcome([])
        fields = settings | car.fields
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
        self._second_looks: list[Finding] = []
        # The step behind each place in that file.
        self.cells = {field: f"settings.{field}" for field in SETTINGS}
        # The same fields and cells, with None in each place that has no value, so that none is renumbered.
        self._so_far: dict[str, Any] = {}
        self._cells_so_far = dict(self.cells)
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

    def walk_knuckles(self, track: Track) -> None:
        """16.6: on offer, for a car whose knuckle radius is not known. Once begun, it takes at least two."""
        arcs: list[tuple[float, float]] = []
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
            keys = f"{item.key}.chord", f"{item.key}.rise"
            chord = track.reading(keys[0], prompts.KNUCKLE_CHORD, "radius_gauge")
            rise = track.reading(keys[1], prompts.KNUCKLE_RISE, "radius_gauge")
            if chord and rise:
                cells = {f"{field}[{len(arcs)}]": key for field, key in zip(ARCS, keys, strict=True)}
                self.cells |= cells
                self._cells_so_far |= cells
                arcs.append((chord.value, rise.value))
        measured = {field: [arc[at] for arc in arcs] for at, field in enumerate(ARCS)}
        self._so_far |= measured
        if len(arcs) >= 2:
            self.fields |= measured

    def early_findings(self, settings: dict[str, Any]) -> list[Finding]:
        """On what no job file holds yet: a car that is half measured, or a first knuckle."""
        if self.is_whole and len(self._so_far[ARCS[0]]) != 1:
            return []
        slips = find_slips(TypedCar(settings | self._so_far, is_whole=False))
        if self.is_whole:
            slips = [slip for slip in slips if slip.place.startswith(ARCS)]
        cells = self._cells_so_far
        doubts = [slip.finding(slip.effect).at(cells[slip.place]) for slip in slips]
        mended = [mend.place for slip in slips for mend in slip.mends]
        explained = {cells.get(place) or cells[place.rpartition("[")[0]] for place in mended}
        return doubts + [
            each for each in self._second_looks if not self.is_whole and each.cell not in explained
        ]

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
        self._so_far["inner_length_mm"] = self.fields["inner_length_mm"]
        self._cells_so_far["inner_length_mm"] = "inner_length"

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
        so_far = self._so_far.setdefault(field, [])
        self._cells_so_far[f"{field}[{len(so_far)}]"] = step.key
        so_far.append(value if taken else None)
        if taken is None:
            self.is_whole &= step.state == "skipped"
            return
        self.cells[f"{field}[{len(values)}]"] = step.key
        values.append(value)
        if finding := second_look(self._car_type, dimension, taken.value):
            self._second_looks.append(finding.about(step.prompt.title).at(step.key))
