"""What holes and residuals add to the uncertainty of a scanned tank. 1 mm over 1 m² is 1 L."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from calc.geometry.mesh import Floats
from calc.messages import Text
from calc.scan.shell import Shell
from calc.uncertainty import rectangular

# Unseen plating may leave the plane that bridges it at this slope, and all to the same side.
BRIDGE_SLOPE = 0.05
# A plate's misfit is taken to be alike over this area, and unrelated beyond it.
_PLATE_M2 = 1.0

_HOLES = Text("Plating that the scan did not see", "未扫描到的舱壁")
_RECESSES = Text("Recesses that the scan did not see into", "未扫描到的凹入部位")
_RESIDUALS = Text("Residuals of the fitted plating", "舱壁拟合残差")


@dataclass(frozen=True, eq=False)
class ScanErrors:
    """For each triangle of the shell."""

    bridged_l: Floats
    recessed_l: Floats
    misfit_l2: Floats

    @classmethod
    def of(cls, shell: Shell, doubtful_l: float) -> Self:
        """`doubtful_l` is the shell's own, which is slow to find. Any of it may be tank or steel."""
        areas_m2 = np.linalg.norm(shell.area_vectors_m2, axis=1)
        bridged_l = BRIDGE_SLOPE * areas_m2 * shell.bridged_mm * ~shell.seen
        recessed_l = rectangular(doubtful_l) * bridged_l / (bridged_l.sum() or 1)
        return cls(bridged_l, recessed_l, areas_m2 * _PLATE_M2 * shell.residuals_mm**2)

    def lines(self, wet: Floats) -> list[tuple[Text, float, str, float]]:
        """Budget lines, given the share of each triangle that is under the liquid."""
        return [
            (_HOLES, float(self.bridged_l @ wet), "L", 1),
            (_RECESSES, float(self.recessed_l @ wet), "L", 1),
            (_RESIDUALS, math.sqrt(float(self.misfit_l2 @ wet)), "L", 1),
        ]
