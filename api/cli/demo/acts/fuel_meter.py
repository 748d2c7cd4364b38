"""A fuel-meter calibration: fifteen runs on a simulated engine whose meter reads high."""

from collections.abc import Iterator

from api.cli.demo.act import BAUD, SHIP, Act, Json, certificate
from calc.rounding import format_uncertainty
from hil_sim.clock import WorldClock
from hil_sim.scenarios import FuelRig

_POLL_HZ = 15
# Starting and stopping are played slower: only then does a late sample change the volume.
_RAMP_SPEED = 100
_RAMP_AND_SETTLE_S = 100
_MAX_GAP_REAL_S = 2


class FuelMeterAct(Act):
    kind = "fuel-meter"
    rig: FuelRig

    def __init__(self, clock: WorldClock) -> None:
        super().__init__(clock)
        self.rig = FuelRig(clock, baud=BAUD)

    def instruments(self) -> list[Json]:
        poll_hz = min(self.clock.speed, _POLL_HZ)
        return [block | {"poll_hz": poll_hz} for block in self.rig.instruments]

    def certificates(self) -> list[Json]:
        lines = ("supply", "return")
        return [
            *(certificate(line, "flow-module", (0.1, 10), mpe_percent=0.2) for line in lines),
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
                # The wire runs in real time, so on the fast clock its pauses are long ones.
                "max_gap_s": max(30, _MAX_GAP_REAL_S * self.clock.speed),
            },
        }

    def answer(self, job: Json, step: Json) -> Json:
        name = step["key"].rpartition(".")[2]
        if name in ("meter_start", "meter_end"):
            return {"total_m3": self.rig.meter_total_m3()}
        if name == "end":
            self._ramp_to(0)
        return super().answer(job, step)

    def entered(self, job: Json, step: Json) -> None:
        if step["key"].endswith(".start"):
            self._ramp_to(step["value"]["load_percent"])

    def _ramp_to(self, load_percent: float) -> None:
        with self.clock.slowed_to(_RAMP_SPEED):
            self.clock.sleep(_RAMP_SPEED / _POLL_HZ)
            self.rig.set_load(load_percent)
            self.clock.sleep(_RAMP_AND_SETTLE_S)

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
