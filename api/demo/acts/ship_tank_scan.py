"""A laser scan: three set-ups in their own axes, joined on marks, in a wing tank with a hopper."""

import re
import time
from collections.abc import Iterator

from api.demo.act import (
    SHIP,
    Act,
    Comparison,
    Json,
    capacity_comparisons,
    certificate,
    dip_tape,
    gauge_heights,
)
from api.demo.pace import Pace
from calc.messages import Text
from calc.rounding import format_uncertainty
from hil_sim.rigs.scan import ScanRig

_TANK = "tank.1"
_FILE = re.compile(r"tank\.1\.scan\.(\d+)\.file")
_PROCESSING_POLL_S = 0.2
_SERIES = re.compile(r"tank\.1\.(scan|deadwood|pipeline)\.")
_NOT_ON_SITE = re.compile(r"tank\.(?!1\b)\d|tank\.1\.section\.")


class ScanAct(Act):
    kind = "ship-tank-scan"
    job_kind = "ship-tank-geometric"
    rig: ScanRig

    def __init__(self, pace: Pace) -> None:
        super().__init__(pace)
        self.rig = ScanRig(pace.clock)
        self._uploads: dict[int, Json] = {}
        self._awaited: str | None = None

    def certificates(self) -> list[Json]:
        return [
            certificate("scanner", "scanner", (600, 70000), mpe=2),
            dip_tape("scan_tape"),
            certificate("scan_thermometer", "thermometer", (0, 50), mpe=0.1),
        ]

    def new_job(self) -> Json:
        return {
            "name": "3 号边舱扫描 No.3 wing tank, scanned",
            "details": SHIP,
            "settings": {"length_between_draft_marks_m": 120},
            "instruments": {
                "gauge": "scan_tape",
                "scanner": "scanner",
                "steel_thermometer": "scan_thermometer",
            },
        }

    def choose(self, job: Json) -> Json | None:
        """In a series, all that the site has, each file with its marks; then the series' end."""
        following = super().choose(job)
        if following and _is_shell(job, following):
            # Last of all, so that the tank is worked out once.
            others = (step for step in job["open_steps"] if not step["optional"] and step != following)
            following = next((step for step in others if step["key"].startswith(f"{_TANK}.")), following)
        if following is None or not (series := _SERIES.match(following["key"])):
            return following
        steps: dict[str, Json] = {
            step["key"]: step for step in job["open_steps"] if step["key"].startswith(series[0])
        }
        typed = self._typed()
        due = min((key for key in steps if key in typed or self._set_up_of(key)), default=f"{series[0]}done")
        return steps.get(due, following)

    def note(self, job: Json, step: Json) -> Text | None:
        if number := self._set_up_of(step["key"]):
            return Text(
                f"The scanner has written the file of set-up {number}.", f"扫描仪已生成第 {number} 站的文件。"
            )
        return None

    def answer(self, job: Json, step: Json) -> Json | None:
        key, gauge = step["key"], self.rig.gauge
        if number := self._set_up_of(key):
            return self._uploaded(number)
        if key.startswith(f"{_TANK}.") and key in (typed := self._typed()):
            return typed[key]
        if key.endswith(".done") and key.startswith(f"{_TANK}."):
            return {}
        if _SERIES.match(key) or _NOT_ON_SITE.match(key):
            return None
        by_hand: dict[str, Json] = {
            "arrival": {"instrument_c": 20},
            "1": {"name": "No.3 C.O.T(S)", "side": "starboard", "method": "scan", "gauge_kind": "tube"},
            "steel_temperature": {"temperature_c": self.rig.steel_c},
            **gauge_heights(gauge),
            "dipping_point": {name: gauge[name] for name in ("x_mm", "y_mm", "z_mm")},
            "scan_frame": {"unit": "m", "axes": "right-handed", "by": "points"},
        }
        return by_hand.get(key.rpartition(".")[2]) or super().answer(job, step)

    def enter(self, job: Json, step: Json, body: Json) -> Json | None:
        """The service enters the shell itself. This starts it and returns soon, to be called again."""
        if not _is_shell(job, step):
            return super().enter(job, step, body)
        path = f"/jobs/{job['id']}/steps/{step['key']}/processing"
        status = self.client.get(path).json()
        stopped = status.get("state") in ("refused", "cancelled")
        if stopped and self._awaited == path:
            self._awaited = None
            return {
                "detail": status["message"] or "The processing was cancelled.",
                "detail_zh": status["message_zh"] or "处理已取消。",
            }
        self._awaited = path
        if (stopped or status.get("state") == "idle") and (
            started := self.client.post(path, json={})
        ).is_error:
            problem: Json = started.json()
            return problem
        time.sleep(_PROCESSING_POLL_S)
        return None

    def truth(self, job: Json) -> Iterator[Comparison]:
        return capacity_comparisons(job, lambda: self.rig.true_capacity_l)

    def commentary(self, job: Json) -> Iterator[str]:
        for result in job["results"][:1]:
            if scan := result.get("scan"):
                yield f"点数 points {scan['point_count']}  可见 seen {scan['seen_percent']:.1f} %"
            if job["status"] == "complete" and result["expanded_uncertainty_l"]:
                yield (
                    f"{result['name']}  容量 capacity {result['max_capacity_l'] / 1000:8.3f} m³  "
                    f"U = {format_uncertainty(result['expanded_uncertainty_l'])} L  "
                    f"模拟真值 simulated truth: {self.rig.true_capacity_l / 1000:.3f} m³"
                )

    def _set_up_of(self, key: str) -> int | None:
        named = _FILE.fullmatch(key)
        return int(named[1]) if named and int(named[1]) in self.rig.set_ups else None

    def _uploaded(self, number: int) -> Json:
        if number not in self._uploads:
            name = f"set-up-{number}.xyz"
            stored = self.client.post("/files", params={"name": name}, content=self.rig.file(number))
            self._uploads[number] = {"sha256": stored.raise_for_status().json()["sha256"], "name": name}
        return self._uploads[number]

    def _typed(self) -> dict[str, Json]:
        rig = self.rig
        typed: dict[str, Json] = {
            f"{_TANK}.scan.{number}.mark.{mark}": {"mark": f"M{mark}", **rig.pick(number, point)}
            for number in rig.set_ups
            for mark, point in rig.marks.items()
        }
        for name, point in rig.axis_points.items():
            typed[f"{_TANK}.scan_axes.{name}"] = {**rig.pick(1, point)}
        typed[f"{_TANK}.scan_axes.third"]["third_is"] = "starboard"
        typed[f"{_TANK}.deadwood.1"] = {
            "name": "梯子与管系 ladder and pipes",
            "effect": "displaces",
            "volume_l": round(rig.fittings_l),
            "from_z_mm": 0,
            "to_z_mm": 825,
        }
        return typed


def _is_shell(job: Json, step: Json) -> bool:
    return any(step["key"] == tank["shell_step"] for tank in job["live"]["tanks"])


ACT = ScanAct
