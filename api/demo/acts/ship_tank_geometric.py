"""A survey by total station: a wing tank on a trimmed and listed ship, from two set-ups."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from api.demo.act import (
    BAUD,
    SHIP,
    Act,
    Comparison,
    DoneSteps,
    Json,
    capacity_comparisons,
    certificate,
    dip_tape,
    gauge_heights,
)
from api.demo.pace import Pace
from calc.messages import Text
from calc.rounding import format_uncertainty
from hil_sim.rigs.survey import SurveyRig

_TANK = "tank.1"
_AFTER_SURVEY: dict[str, Json] = {
    f"{_TANK}.deadwood.done": {},
    f"{_TANK}.pipeline.1": {"name": "货油管 cargo line", "volume_l": 420},
    f"{_TANK}.pipeline.done": {},
}
# Further tanks, and further items than the survey lists.
_NOT_ON_SITE = re.compile(r"tank\.(?!1\b)|tank\.1\.(section|deadwood|pipeline)\.")


class _Move(NamedTuple):
    """A step, what the telescope is aimed at for it, and what is entered."""

    key: str
    target: tuple[float, float, float] | None
    body: Json


class GeometricAct(Act):
    kind = "ship-tank-geometric"
    rig: SurveyRig

    def __init__(self, pace: Pace) -> None:
        super().__init__(pace)
        self.rig = SurveyRig(pace.clock, baud=BAUD)
        # Points hidden from the first set-up come last, so that they can be added from the second.
        self._sections = [
            sorted(points, key=lambda point: not self.rig.visible(point[0])) for points in self.rig.sections
        ]
        self._marks = dict(enumerate(self.rig.marks.values(), start=1))
        self._set_up = 1
        self._moves = {move.key: move for move in self._survey()}

    def certificates(self) -> list[Json]:
        return [
            certificate(
                "total_station", "total-station", (1700, 50000), mpe=2, mpe_percent=0.0002, angle_mpe_arcsec=2
            ),
            dip_tape("survey_tape"),
            certificate("steel_thermometer", "thermometer", (0, 50), mpe=0.1),
        ]

    def new_job(self) -> Json:
        return {
            "name": "2 号边舱 No.2 wing tank",
            "details": SHIP,
            "settings": {"length_between_draft_marks_m": 120},
            "instruments": {"gauge": "survey_tape"},
        }

    def follow(self, job: Json, done: DoneSteps) -> None:
        """Each new set-up carries the instrument to the other of its two places."""
        number = max((set_up["number"] for set_up in _set_ups(job)), default=1)
        if number != self._set_up:
            self._set_up = number
            self.rig.set_up(1 if number % 2 else 2)
            self._moves = {move.key: move for move in self._survey()}

    def choose(self, job: Json) -> Json | None:
        """All that is in sight; then the closing shot; then a new set-up, if anything is still hidden."""
        if not _set_ups(job):
            return super().choose(job)
        steps: dict[str, Json] = {step["key"]: step for step in job["open_steps"]}
        due = [move for key, move in self._moves.items() if key in steps]
        keys = [move.key for move in due if self._in_sight(move)]
        keys += [key for key in steps if key.startswith(f"{_TANK}.set_up.{self._set_up}_closing.")]
        keys += [f"{_TANK}.set_up.{self._set_up + 1}.begin"] if due else []
        return next((steps[key] for key in [*keys, *_AFTER_SURVEY] if key in steps), super().choose(job))

    def aim(self, step: Json) -> None:
        if (move := self._move(step)) and move.target:
            self.rig.aim(move.target)

    def note(self, job: Json, step: Json) -> Text | None:
        move = self._move(step)
        if move is None or move.target is None:
            return None
        if not self._in_sight(move):
            return Text("Staging hides this point from here.", "此点在本站被脚手架遮挡。")
        if mark := move.body.get("mark"):
            return Text(f"The telescope is on mark {mark}.", f"望远镜已照准标志 {mark}。")
        if move.body.get("corner"):
            return Text("The telescope is on a corner.", "望远镜已照准一个折点。")
        return Text("The telescope is on the point.", "望远镜已照准该点。")

    def answer(self, job: Json, step: Json) -> Json | None:
        if move := self._move(step):
            return move.body if self._in_sight(move) else None
        if step["key"] in _AFTER_SURVEY:
            return _AFTER_SURVEY[step["key"]]
        if step["type"] == "shot" or _NOT_ON_SITE.match(step["key"]):
            return None
        gauge = self.rig.gauge
        by_hand: dict[str, Json] = {
            "arrival": {"instrument_c": 12},
            "1": {
                "name": "No.2 C.O.T(S)",
                "side": "starboard",
                "method": "total-station",
                "gauge_kind": "tube",
            },
            **gauge_heights(gauge),
        }
        return by_hand.get(step["key"].rpartition(".")[2]) or super().answer(job, step)

    def truth(self, job: Json) -> Iterator[Comparison]:
        return capacity_comparisons(
            job, lambda: self.rig.true_volume_l(self.rig.gauge["reference_height_mm"])
        )

    def commentary(self, job: Json) -> Iterator[str]:
        for tank in job["live"]["tanks"]:
            for set_up in tank["set_ups"]:
                for misclosure_mm in set_up["misclosures_mm"]:
                    yield f"测站 set-up {set_up['number']}  归零差 misclosure {misclosure_mm:.1f} mm"
        for result in job["results"]:
            if result["max_capacity_l"] is None:
                continue
            line = f"{result['name']}  容量 capacity {result['max_capacity_l'] / 1000:8.3f} m³"
            if job["status"] == "complete" and result["expanded_uncertainty_l"]:
                true_l = self.rig.true_volume_l(self.rig.gauge["reference_height_mm"])
                uncertainty_l = format_uncertainty(result["expanded_uncertainty_l"])
                yield f"{line}  U = {uncertainty_l} L  模拟真值 simulated truth: {true_l / 1000:.3f} m³"
            elif (step := self.choose(job)) and step["key"].endswith((".begin", "_closing.1")):
                yield f"{line}（未完成 so far）"

    def _move(self, step: Json) -> _Move | None:
        if step["key"].startswith(f"{_TANK}.set_up.") and "_closing." in step["key"]:
            mark = step["suggested"]["mark"]
            return _Move(step["key"], self._marks[mark], {"mark": mark}) if mark in self._marks else None
        return self._moves.get(step["key"])

    def _in_sight(self, move: _Move) -> bool:
        return move.target is None or self.rig.visible(move.target)

    def _survey(self) -> Iterator[_Move]:
        """In order, with the marks of the present set-up."""
        rig, key = self.rig, f"{_TANK}.set_up.{self._set_up}"
        marks = [(mark, target) for mark, target in self._marks.items() if rig.visible(target)]
        for count, (mark, target) in enumerate(marks, start=1):
            yield _Move(f"{key}.mark.{count}", target, {"mark": mark})
        yield _Move(f"{key}.mark.done", None, {})
        yield _Move(f"{_TANK}.axes.begin", None, {"third_is": "starboard"})
        for name, target in rig.axis_points.items():
            yield _Move(f"{_TANK}.axes.{name}", target, {})
        yield _Move(f"{_TANK}.dipping_shot", (rig.gauge["x_mm"], rig.gauge["y_mm"], rig.gauge["z_mm"]), {})
        for number, points in enumerate(self._sections, start=1):
            key = f"{_TANK}.section.{number}"
            yield _Move(f"{key}.begin", None, {})
            for count, (target, corner) in enumerate(points, start=1):
                yield _Move(f"{key}.point.{count}", target, {"corner": corner})
            yield _Move(f"{key}.point.done", None, {})
        yield _Move(f"{_TANK}.section.done", None, {})


def _set_ups(job: Json) -> list[Json]:
    return [set_up for tank in job["live"]["tanks"][:1] for set_up in tank["set_ups"]]


ACT = GeometricAct
