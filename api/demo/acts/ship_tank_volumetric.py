"""A capacity comparison: two simulated wing tanks filled in turn from a 1000 L measure."""

from collections.abc import Iterator

from api.demo.act import BAUD, SHIP, Act, Comparison, DoneSteps, Json, certificate, corrections, dip_tape
from api.demo.pace import Pace
from calc.messages import Text
from calc.rounding import format_uncertainty
from hil_sim.rigs.scenarios import FillRig
from hil_sim.world.tank import Tank

_MEASURES_L = (1000, 500, 200)


class VolumetricAct(Act):
    kind = "ship-tank-volumetric"
    rig: FillRig

    def __init__(self, pace: Pace) -> None:
        super().__init__(pace)
        self.rig = FillRig(pace.clock, baud=BAUD)
        self._names = {f"tank.{number}": name for number, name in enumerate(self.rig.tanks, start=1)}
        self._tanks = {key: self.rig.tanks[name] for key, name in self._names.items()}
        self._by_given_name: dict[str, Tank] = {}
        # By fill: the litres poured, and their temperature then.
        self._pours: dict[str, tuple[float, float]] = {}
        self._spilt = False

    def certificates(self) -> list[Json]:
        laser_table = corrections(self.rig.laser_corrections_mm)
        return [
            certificate("measure", "standard-measure", (20, 1000), mpe_percent=0.025),
            certificate("laser", "rangefinder", (100, 3000), mpe=1.0, corrections=laser_table),
            dip_tape("dip_tape"),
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

    def reset(self) -> None:
        self._pours = {}

    def follow(self, job: Json, done: DoneSteps) -> None:
        """Each tank holds the measures whose emptying stands, so an undone pour is taken out again."""
        values, pours = done(), {}
        self._by_given_name = {
            values[key]["name"]: tank for key, tank in self._tanks.items() if key in values
        }
        for key in values:
            fill, _, name = key.rpartition(".")
            if name == "emptied":
                litres, water_c = self._pours.get(fill, (0, self.rig.measure_temperature_c()))
                pours[fill] = values.get(f"{fill}.measure", {"volume_l": litres})["volume_l"], water_c
        if pours and pours == self._pours:
            return
        self._pours, self._spilt = pours, False
        for key, tank in self._tanks.items():
            tank.drain()
            for fill, (litres, water_c) in pours.items():
                if _tank_key(fill) == key and litres:
                    try:
                        tank.pour(litres, water_c)
                    except ValueError:
                        self._spilt = True

    def aim(self, step: Json) -> None:
        if name := self._names.get(_tank_key(step["key"])):
            self.rig.aim(name)

    def choose(self, job: Json) -> Json | None:
        for step in job["open_steps"]:
            tank = self._tanks.get(_tank_key(step["key"]))
            if step["key"] in self._tanks:
                return dict(step)
            if tank and step["key"].endswith(".full") and not self._next_measure_l(tank):
                return dict(step)
        return super().choose(job)

    def note(self, job: Json, step: Json) -> Text | None:
        if self._spilt:
            return Text(
                "A measure was too large for the tank and was not poured. Undo it and take a smaller one.",
                "有一次注入量超出舱容，未予注入。请撤销该次注入，改用较小的量器。",
            )
        if step["key"].endswith(".emptied"):
            return Text(
                "The measure is emptied into the tank when you confirm.", "确认后量器内的水即注入舱内。"
            )
        if step["key"].endswith(".level"):
            return Text("The laser is on this tank's hatch.", "测距仪已架在本舱计量口。")
        return None

    def answer(self, job: Json, step: Json) -> Json | None:
        if not step["key"].startswith("tank."):
            return super().answer(job, step)
        key, (fill, _, name) = _tank_key(step["key"]), step["key"].rpartition(".")
        if key not in self._tanks:
            return None
        tank, is_port, is_first_fill = self._tanks[key], "(P)" in self._names[key], fill.endswith(".fill.1")
        if step["key"] == key:
            return {"name": self._names[key], "side": "port" if is_port else "starboard"}
        if name == "measure":
            fresh_l = tank.bottom_capacity_l if is_first_fill else self._next_measure_l(tank)
            litres = self._pours[fill][0] if fill in self._pours and not self._spilt else fresh_l
            return {"volume_l": litres} if litres else None
        if name == "emptied":
            return {"level": "bottom" if is_first_fill else "take"}
        by_hand: dict[str, Json] = {
            "dipping_point": {
                "x_mm": tank.length_mm / 2,
                "y_mm": -600 if is_port else 600,
                "z_mm": 17,
            },
            "reference_height": {"value_mm": tank.reference_height_mm},
            "upper_height_fore": {"value_mm": tank.upper_height_mm},
            "upper_height_aft": {"value_mm": tank.upper_height_mm},
            "inner_height": {"value_mm": tank.inner_height_mm},
        }
        return by_hand.get(name) or super().answer(job, step)

    def truth(self, job: Json) -> Iterator[Comparison]:
        for result in job["results"]:
            fill = result["fills"][-1]
            if (true_l := self._true_l(result)) is not None:
                yield Comparison(
                    title=f"{result['name']} at {fill['level_mm']:.0f} mm",
                    title_zh=f"{result['name']} 液位 {fill['level_mm']:.0f} mm",
                    found_l=fill["cumulative_l"],
                    true_l=true_l,
                    expanded_uncertainty_l=result["expanded_uncertainty_l"],
                )

    def _true_l(self, result: Json) -> float | None:
        """At the last level, if the simulated tank has such a level."""
        tank, level_mm = self._by_given_name.get(result["name"]), result["fills"][-1]["level_mm"]
        if tank is None or level_mm is None or level_mm > tank.inner_height_mm:
            return None
        return tank.true_volume_l(level_mm)

    def commentary(self, job: Json) -> Iterator[str]:
        for result in job["results"]:
            fill = result["fills"][-1]
            if (true_l := self._true_l(result)) is None:
                continue
            level = f"液位 level {fill['level_mm']:6.1f} mm"
            line = f"{result['name']}  {level}  容量 volume {fill['cumulative_l']:7.1f} L"
            yield line
            if job["status"] == "complete" and result["expanded_uncertainty_l"]:
                uncertainty_l = format_uncertainty(result["expanded_uncertainty_l"])
                yield f"{line}  U = {uncertainty_l} L  模拟真值 simulated truth: {true_l:.1f} L"

    @staticmethod
    def _next_measure_l(tank: Tank) -> float:
        """The largest measure that still fits below the vent; 0 once none does."""
        room_l = tank.true_volume_l(tank.vent_sounding_mm) - tank.true_volume_l(tank.sounding_mm())
        return next((measure_l for measure_l in _MEASURES_L if measure_l <= room_l), 0)


def _tank_key(step_key: str) -> str:
    return ".".join(step_key.split(".")[:2])


ACT = VolumetricAct
