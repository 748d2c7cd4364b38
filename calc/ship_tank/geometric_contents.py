"""What stands in a tank, as JJG 702 records it: form 4 of appendix C, and table D.2."""

import math
from dataclasses import dataclass
from typing import Self

from calc.ship_tank.deadwood import Deadwood


@dataclass(frozen=True, kw_only=True)
class Member:
    """One line of form 4, as measured. The volume is that of all the pieces, positive where they displace."""

    name: str
    shape: str | None
    formula: str | None
    dimensions_mm: dict[str, float]
    count: int
    signed_volume_l: float
    from_z_mm: float
    to_z_mm: float
    from_x_mm: float | None
    to_x_mm: float | None
    from_y_mm: float | None
    to_y_mm: float | None

    def deadwood(self, scale: float) -> Deadwood:
        """For the volume engine, with every length multiplied by the scale."""

        def span(start_mm: float | None, end_mm: float | None) -> tuple[float, float] | None:
            return None if start_mm is None or end_mm is None else (start_mm * scale, end_mm * scale)

        return Deadwood(
            self.name,
            self.signed_volume_l * scale**3,
            self.from_z_mm * scale,
            self.to_z_mm * scale,
            span(self.from_x_mm, self.to_x_mm),
            span(self.from_y_mm, self.to_y_mm),
        )


@dataclass(frozen=True)
class Pipeline:
    """What one pipeline holds; no part of the capacity table (appendix D 2.4)."""

    name: str
    bore_mm: float | None
    length_mm: float | None
    volume_l: float

    @classmethod
    def of_bore(cls, name: str, bore_mm: float, length_mm: float) -> Self:
        return cls(name, bore_mm, length_mm, math.pi / 4 * bore_mm**2 * length_mm / 1e6)
