"""A survey by total station: a wing tank on a trimmed and listed ship, from two set-ups."""

from collections.abc import Iterator
from typing import NamedTuple

from api.cli.demo.act import BAUD, SHIP, Act, Json, certificate, corrections
from calc.rounding import format_uncertainty
from hil_sim.clock import WorldClock
from hil_sim.survey_rig import SurveyRig

_TANK = "tank.1"


class _Move(NamedTuple):
    """A step, what the telescope is aimed at for it, and what is entered."""

    key: str
    target: tuple[float, float, float] | None
    body: Json


class GeometricAct(Act):
    kind = "ship-tank-geometric"
    rig: SurveyRig

    def __init__(self, clock: WorldClock) -> None:
        super().__init__(clock)
        self.rig = SurveyRig(clock, baud=BAUD)
        self._moves = self._survey()
        self._move: _Move | None = None

    def certificates(self) -> list[Json]:
        return [
            certificate(
                "total_station", "total-station", (1700, 50000), mpe=2, mpe_percent=0.0002, angle_mpe_arcsec=2
            ),
            certificate(
                "survey_tape", "dip-tape", (0, 30000), mpe=1.5, corrections=corrections([(0, 0), (30000, 0)])
            ),
            certificate("steel_thermometer", "thermometer", (0, 50), mpe=0.1),
        ]

    def new_job(self) -> Json:
        return {
            "name": "2 号边舱 No.2 wing tank",
            "details": SHIP,
            "settings": {"length_between_draft_marks_m": 120},
            "instruments": {"gauge": "survey_tape"},
        }

    def choose(self, job: Json) -> Json | None:
        step = super().choose(job)
        if self._move is None and step and step["key"] == f"{_TANK}.set_up.1.begin":
            self._move = next(self._moves)
        wanted = (each for each in job["open_steps"] if self._move and each["key"] == self._move.key)
        return next(wanted, step)

    def answer(self, job: Json, step: Json) -> Json:
        if self._move and step["key"] == self._move.key:
            if self._move.target:
                self.rig.aim(self._move.target)
            return self._move.body
        gauge = self.rig.gauge
        by_hand: dict[str, Json] = {
            "arrival": {"instrument_c": 12},
            "1": {
                "name": "No.2 C.O.T(S)",
                "side": "starboard",
                "method": "total-station",
                "gauge_kind": "tube",
            },
            "reference_height": {"value_mm": gauge["reference_height_mm"]},
            "upper_height_fore": {"value_mm": gauge["upper_height_mm"]},
            "upper_height_aft": {"value_mm": gauge["upper_height_mm"]},
            "inner_height": {"value_mm": gauge["inner_height_mm"]},
        }
        return by_hand.get(step["key"].rpartition(".")[2]) or super().answer(job, step)

    def entered(self, job: Json, step: Json) -> None:
        if self._move and step["key"] == self._move.key:
            self._move = next(self._moves, None)

    def commentary(self, job: Json) -> Iterator[str]:
        for tank in job["live"]["tanks"]:
            for set_up in tank["set_ups"]:
                for misclosure_mm in set_up["misclosures_mm"]:
                    yield f"测站 set-up {set_up['number']}  归零差 misclosure {misclosure_mm:.1f} mm"
        for result in job["results"]:
            if result["max_capacity_l"] is None:
                continue
            line = f"{result['name']}  容量 capacity {result['max_capacity_l'] / 1000:8.3f} m³"
            if job["status"] == "complete":
                true_l = self.rig.true_volume_l(self.rig.gauge["reference_height_mm"])
                uncertainty_l = format_uncertainty(result["expanded_uncertainty_l"])
                yield f"{line}  U = {uncertainty_l} L  模拟真值 simulated truth: {true_l / 1000:.3f} m³"
            elif self._move and self._move.key.endswith((".begin", "_closing.1")):
                yield f"{line}（未完成 so far）"

    def _survey(self) -> Iterator[_Move]:
        """Runs as the steps are entered, so that what is in sight is judged from the present set-up."""
        rig = self.rig
        yield from self._set_up(1)
        yield _Move(f"{_TANK}.axes.begin", None, {"third_is": "starboard"})
        for name, target in rig.axis_points.items():
            yield _Move(f"{_TANK}.axes.{name}", target, {})
        yield _Move(f"{_TANK}.dipping_shot", (rig.gauge["x_mm"], rig.gauge["y_mm"], rig.gauge["z_mm"]), {})
        hidden = []
        for number, points in enumerate(rig.sections, start=1):
            key = f"{_TANK}.section.{number}"
            yield _Move(f"{key}.begin", None, {})
            in_sight_first = sorted(points, key=lambda point: not rig.visible(point[0]))
            for count, (target, corner) in enumerate(in_sight_first, start=1):
                move = _Move(f"{key}.point.{count}", target, {"corner": corner})
                if rig.visible(target):
                    yield move
                else:
                    hidden.append(move)
            yield _Move(f"{key}.point.done", None, {})
        yield _Move(f"{_TANK}.section.done", None, {})
        yield self._closing(1)
        yield from self._set_up(2)
        yield from hidden
        yield self._closing(2)
        yield _Move(f"{_TANK}.deadwood.done", None, {})
        yield _Move(f"{_TANK}.pipeline.1", None, {"name": "货油管 cargo line", "volume_l": 420})
        yield _Move(f"{_TANK}.pipeline.done", None, {})

    def _marks_in_sight(self) -> list[tuple[int, tuple[float, float, float]]]:
        return [mark for mark in enumerate(self.rig.marks.values(), start=1) if self.rig.visible(mark[1])]

    def _set_up(self, number: int) -> Iterator[_Move]:
        self.rig.set_up(number)
        key = f"{_TANK}.set_up.{number}"
        yield _Move(f"{key}.begin", None, {})
        for count, (mark, target) in enumerate(self._marks_in_sight(), start=1):
            yield _Move(f"{key}.mark.{count}", target, {"mark": mark})
        yield _Move(f"{key}.mark.done", None, {})

    def _closing(self, number: int) -> _Move:
        mark, target = self._marks_in_sight()[0]
        return _Move(f"{_TANK}.set_up.{number}_closing.1", target, {"mark": mark})


ACT = GeometricAct
