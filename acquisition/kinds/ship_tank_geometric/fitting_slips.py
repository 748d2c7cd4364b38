"""Slips in what a geometric job holds beside its sections."""

from collections.abc import Iterable
from typing import Any

from calc.verdicts.slips import Slip


def fitting_slips(file: Any, is_shape_whole: bool) -> Iterable[Slip]:
    return ()
