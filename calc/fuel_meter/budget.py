"""The uncertainty of a meter's error at one load: JJF(津) 135 appendix C."""

import math
from collections.abc import Sequence
from statistics import stdev

from calc.messages import Text
from calc.uncertainty import Component, rectangular

INSTALLATION_PERCENT = 0.1  # C.3.1.4

_REPEATABILITY = Text("Repeatability of the meter", "船用燃油计测量重复性")
_RESOLUTION = Text("Resolution of the meter", "船用燃油计分辨力")
_STANDARD = Text("Calibration device", "船用燃油消耗计量校准装置")
_INSTALLATION = Text("Installation of the calibration device", "校准装置安装偏差")


def meter_component(errors_l: Sequence[float], runs_averaged: int, resolution_l: float) -> Component:
    """The larger of repeatability and resolution (C.3.1.1, C.3.1.2). One run shows no repeatability."""
    resolution = Component.of(_RESOLUTION, rectangular(resolution_l / 2))
    if len(errors_l) < 2:
        return resolution
    repeatability = Component.of(_REPEATABILITY, stdev(errors_l) / math.sqrt(runs_averaged))
    return max(repeatability, resolution, key=lambda component: component.contribution_l)


def standard_components(volumes_l: Sequence[float], standard_mpe_percent: float) -> list[Component]:
    """The device and its installation (C.3.1.3, C.3.1.4), erring independently on each of the volumes.

    Appendix C has one volume, the net. Given supply and return, each line bears its own error.
    """
    one_percent_l = math.hypot(*volumes_l) / 100
    return [
        Component.of(_STANDARD, rectangular(standard_mpe_percent * one_percent_l), sensitivity=-1),
        Component.of(_INSTALLATION, rectangular(INSTALLATION_PERCENT * one_percent_l)),
    ]
