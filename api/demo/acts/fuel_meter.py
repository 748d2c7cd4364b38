"""A fuel-meter calibration: fifteen runs on a simulated engine whose meter reads high."""

from collections.abc import Iterator

from api.demo.act import BAUD, SHIP, Act, Comparison, DoneSteps, Json, certificate
from api.demo.pace import Pace
from calc.messages import Text
from calc.rounding import brief, format_uncertainty
from hil_sim.rigs.scenarios import FuelRig


class FuelMeterAct(Act):
    kind = "fuel-meter"
    rig: FuelRig

    def __init__(self, pace: Pace) -> None:
        super().__init__(pace)
        self.rig = FuelRig(pace.clock, baud=BAUD)
        self._load_percent = 0.0
        # What the dial showed at each step, for when that step is undone later.
        self._dial_m3: dict[str, float] = {}

    def instruments(self) -> list[Json]:
        return [block | {"poll_hz": self.pace.poll_hz} for block in self.rig.instruments]

    def certificates(self) -> list[Json]:
        lines = {"supply": "20250001", "return": "20250002"}
        return [
            *(
                certificate(line, "flow-module", (0.1, 10), mpe_percent=0.2, serial_number=number)
                for line, number in lines.items()
            ),
            *(certificate(f"{line}_temperature", "thermometer", (-20, 120), mpe=0.3) for line in lines),
        ]

    def new_job(self) -> Json:
        return {
            "name": "主机燃油计 Main engine meter",
            "details": SHIP,
            "settings": {
                "meter_type": "electromagnetic",
                "full_scale_m3": self.rig.full_scale_m3,
                "resolution_m3": self.rig.resolution_m3,
                "expansion_per_c": self.rig.expansion_per_c,
                "max_gap_s": self.pace.max_gap_s,
            },
        }

    def reset(self) -> None:
        self._dial_m3.clear()

    def follow(self, job: Json, done: DoneSteps) -> None:
        """The engine stops by itself once the run is long enough, so nobody has to be quick."""
        run = job["live"]
        load_percent = run["load_percent"] if run and run["remaining_s"] > 0 else 0
        if load_percent != self._load_percent:
            if load_percent:
                self._dial_m3.pop(f"run.{run['run']}.meter_end", None)
            self._load_percent = load_percent
            self.pace.ramp(lambda: self.rig.set_load(load_percent))

    def note(self, job: Json, step: Json) -> Text | None:
        if step["key"].endswith(".start"):
            return Text("The engine starts when you confirm.", "确认后主机自动启动。")
        if not step["key"].endswith(".end"):
            return None
        if self._load_percent:
            return Text("The engine is running, and will stop by itself.", "主机正在运行，到时自动停机。")
        return Text("The engine has stopped.", "主机已停机。")

    def answer(self, job: Json, step: Json) -> Json | None:
        if step["key"].endswith((".meter_start", ".meter_end")):
            return {"total_m3": self._dial_m3.setdefault(step["key"], self.rig.meter_total_m3())}
        return super().answer(job, step)

    def truth(self, job: Json) -> Iterator[Comparison]:
        true_share = 1 - 1 / (1 + self.rig.meter_bias_percent / 100)
        for result in job["results"]:
            for point in result["points"]:
                yield Comparison(
                    title=f"Error at {brief(point['load_percent'])} % load",
                    title_zh=f"{brief(point['load_percent'])} % 负荷示值误差",
                    found_l=point["error_l"],
                    true_l=1000 * point["meter_m3"] * true_share,
                    expanded_uncertainty_l=point["expanded_uncertainty_l"],
                )

    def commentary(self, job: Json) -> Iterator[str]:
        for result in job["results"]:
            for point in result["points"]:
                yield (
                    f"负荷 load {point['load_percent']:3.0f} % ×{point['run_count']}  "
                    f"燃油计 meter {point['meter_m3']:.4f} m³  标准 rig {point['standard_m3']:.4f} m³  "
                    f"误差 error {point['error_percent_reading']:+.2f} % "
                    f"({point['error_percent_full_scale']:.2f} % FS)  "
                    f"U = {format_uncertainty(point['expanded_uncertainty_l'])} L"
                )
        if job["status"] == "complete":
            yield f"模拟真值 simulated truth: {self.rig.meter_bias_percent:+.2f} %"


ACT = FuelMeterAct
