"""A liquefied-gas rail car measured from inside, its length by laser and the rest by hand."""

from collections.abc import Iterator

from api.demo.act import BAUD, Act, Comparison, Json, certificate, corrections
from api.demo.pace import Pace
from calc.messages import Text
from calc.rounding import format_uncertainty
from hil_sim.rigs.car import CarRig


class RailCarAct(Act):
    kind = "rail-car"
    rig: CarRig

    def __init__(self, pace: Pace) -> None:
        super().__init__(pace)
        self.rig = CarRig(pace.clock, baud=BAUD)

    def certificates(self) -> list[Json]:
        none = corrections([(0, 0), (20000, 0)])
        return [
            certificate("car_rule", "telescopic-rule", (0, 3000), mpe=0.5),
            certificate("car_tape", "tape", (0, 20000), mpe=0.5, corrections=none),
            certificate("car_laser", "rangefinder", (100, 20000), mpe=0.5, corrections=none),
            certificate("thickness_gauge", "thickness-gauge", (0, 30), mpe=0.1),
        ]

    def new_job(self) -> Json:
        return {
            "name": "SIM 0001",
            "details": {"customer": "模拟化工 Simulated chemicals"},
            "settings": {
                "method": "inside",
                "car_type": "HG60/2.2-3",
                "design_pressure_mpa": 2.2,
                "load_kg": 26000,
                "product": "mixed-lpg",
            },
            "instruments": {"rule": "car_rule", "tape": "car_tape", "inner_length": "car_laser"},
        }

    def aim(self, step: Json) -> None:
        self.rig.aim_along_axis()

    def note(self, job: Json, step: Json) -> Text | None:
        if step["wired"]:
            return Text(
                "The laser stands at one head, aimed at the other.", "测距仪已置于端板中心，对准另一端。"
            )
        return None

    def answer(self, job: Json, step: Json) -> Json | None:
        what, _, number = step["key"].partition(".")
        if what == "inner_length":
            return {}
        if what == "table_number":
            return {"volume_table_number": "SIM-001"}
        if step["type"] == "form":
            return super().answer(job, step)
        field = "value_mm" if step["type"] == "length" else "distance_mm"
        try:
            return {field: self.rig.read(what, int(number) - 1)}
        except (KeyError, ValueError):  # Amended settings can ask for a place that this car lacks.
            return None

    def truth(self, job: Json) -> Iterator[Comparison]:
        for result in job["results"]:
            yield Comparison(
                title="Total volume",
                title_zh="总容积",
                found_l=result["total_volume_l"],
                true_l=self.rig.true_total_l,
                expanded_uncertainty_l=result["expanded_uncertainty_l"],
            )

    def commentary(self, job: Json) -> Iterator[str]:
        for result in job["results"]:
            uncertainty_l = format_uncertainty(result["expanded_uncertainty_l"])
            yield (
                f"总容积 total volume {result['total_volume_l']:.1f} L  U = {uncertainty_l} L  "
                f"模拟真值 simulated truth: {self.rig.true_total_l:.1f} L"
            )
            yield (
                f"充装高度 filling height {result['fill_height_mm']:.0f} mm  "
                f"精确值 exact {result['exact_fill_height_mm']:.0f} mm"
            )


ACT = RailCarAct
