"""How a ship's tank is gauged (JJG 702 appendix D 2)."""

from typing import Any

from acquisition.base.inputs import labelled
from acquisition.job_files.model import report
from acquisition.vessels.level import Level, LevelForm
from acquisition.vessels.method import Gauged, GaugingMethod
from acquisition.vessels.sounding import Conditions, Measured, ShipVolume, require_permitted_tilt, ship_volume
from calc.messages import InputError


class ShipGauging(Conditions, LevelForm):
    measured: Measured = labelled("Measured", "测量项目")


class ShipTank(GaugingMethod[ShipGauging]):
    form = ShipGauging
    result = ShipVolume

    def describe(self) -> dict[str, Any]:
        capacity_l = report(self.file).get("max_capacity_l")
        if capacity_l is None:
            raise InputError(
                "file",
                "this job has no capacity table; choose a tank that has been measured",
                "该作业没有容量表，请选择已完成测量的液舱",
            )
        return {"max_capacity_l": capacity_l, "reference_height_mm": self.file.reference_height_mm()}

    def smallest_measurable_height_mm(self) -> float:
        return self.file.smallest_measurable_height_mm()

    def gauge(self, form: ShipGauging, level: Level | None) -> Gauged:
        if level is None or level.value_mm is None:
            require_permitted_tilt(self.file, form)
            return Gauged(None)
        return Gauged(*ship_volume(self.file, form.measured, level.value_mm, form))
