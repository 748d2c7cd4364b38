"""A capacity comparison: two simulated wing tanks filled in turn from a 1000 L measure."""

from collections.abc import Iterator

from api.cli.demo.act import BAUD, SHIP, Act, Json, certificate, corrections
from calc.rounding import format_uncertainty
from hil_sim.clock import WorldClock
from hil_sim.scenarios import FillRig
from hil_sim.world.tank import Tank

_MEASURES_L = (1000, 500, 200)


class VolumetricAct(Act):
    kind = "ship-tank-volumetric"
    rig: FillRig

    def __init__(self, clock: WorldClock) -> None:
        super().__init__(clock)
        self.rig = FillRig(clock, baud=BAUD)
        self._in_measure_l = 0.0

    def certificates(self) -> list[Json]:
        laser_table = corrections(self.rig.laser_corrections_mm)
        return [
            certificate("measure", "standard-measure", (20, 1000), mpe_percent=0.025),
            certificate("laser", "rangefinder", (100, 3000), mpe=1.0, corrections=laser_table),
            certificate(
                "dip_tape", "dip-tape", (0, 30000), mpe=1.5, corrections=corrections([(0, 0), (30000, 0)])
            ),
            certificate("measure_thermometer", "thermometer", (0, 50), mpe=0.05),
            certificate("tank_thermometer", "thermometer", (0, 50), mpe=0.05),
        ]

    def new_job(self) -> Json:
        return {
            "name": "1 号货油舱 No.1 cargo tanks",
            "details": SHIP,
            "settings": {
                "measure_material": "stainless-steel",
                "tank_material": "carbon-steel",
                "level_by": "ullage",
            },
            "instruments": {"level": "laser", "gauge": "dip_tape"},
        }

    def choose(self, job: Json) -> Json | None:
        for step in job["open_steps"]:
            if step["key"] == f"tank.{len(self.rig.tanks)}":
                return dict(step)
            if step["key"].endswith(".full") and not self._next_measure_l(self.rig.tanks[step["group"]]):
                return dict(step)
        return super().choose(job)

    def answer(self, job: Json, step: Json) -> Json:
        name = step["key"].rpartition(".")[2]
        if name.isdigit():
            tank_name = list(self.rig.tanks)[int(name) - 1]
            return {"name": tank_name, "side": "port" if "(P)" in tank_name else "starboard"}
        if step["group"] is None:
            return super().answer(job, step)
        tank, is_first_fill = self.rig.tanks[step["group"]], ".fill.1." in step["key"]
        self.rig.aim(step["group"])
        if name == "measure":
            self._in_measure_l = tank.bottom_capacity_l if is_first_fill else self._next_measure_l(tank)
            return {"volume_l": self._in_measure_l}
        if name == "emptied":
            self.rig.pour(step["group"], self._in_measure_l)
            return {"level": "bottom" if is_first_fill else "take"}
        by_hand: dict[str, Json] = {
            "dipping_point": {
                "x_mm": tank.length_mm / 2,
                "y_mm": -600 if "(P)" in step["group"] else 600,
                "z_mm": 17,
            },
            "reference_height": {"value_mm": tank.reference_height_mm},
            "upper_height_fore": {"value_mm": tank.upper_height_mm},
            "upper_height_aft": {"value_mm": tank.upper_height_mm},
            "inner_height": {"value_mm": tank.inner_height_mm},
        }
        return by_hand.get(name) or super().answer(job, step)

    def commentary(self, job: Json) -> Iterator[str]:
        for result in job["results"]:
            fill = result["fills"][-1]
            level = f"液位 level {fill['level_mm']:6.1f} mm"
            line = f"{result['name']}  {level}  容量 volume {fill['cumulative_l']:7.1f} L"
            yield line
            if job["status"] == "complete":
                true_l = self.rig.tanks[result["name"]].true_volume_l(fill["level_mm"])
                uncertainty_l = format_uncertainty(result["expanded_uncertainty_l"])
                yield f"{line}  U = {uncertainty_l} L  模拟真值 simulated truth: {true_l:.1f} L"

    @staticmethod
    def _next_measure_l(tank: Tank) -> float:
        """The largest measure that still fits below the vent; 0 once none does."""
        room_l = tank.true_volume_l(tank.vent_sounding_mm) - tank.true_volume_l(tank.sounding_mm())
        return next((measure_l for measure_l in _MEASURES_L if measure_l <= room_l), 0)


ACT = VolumetricAct
