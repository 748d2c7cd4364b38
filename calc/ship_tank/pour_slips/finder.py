"""Every slip that a tank's pours, heights and temperatures show."""

from collections.abc import Iterator, Sequence

from calc.ship_tank.fills import Pour
from calc.ship_tank.pour_slips.heights import REFERENCE_HEIGHT, height_slip
from calc.ship_tank.pour_slips.pours import pour_slips
from calc.ship_tank.pour_slips.record import Heights
from calc.ship_tank.pour_slips.temperatures import ambient_slip, expansion_slip, temperature_slips
from calc.verdicts.slips import Slip


def find_slips(
    pours: Sequence[Pour], heights: Heights, ambient_c: float | None, liquid_per_c: float, is_finished: bool
) -> Iterator[Slip]:
    """Of a record whose levels rise."""
    highest_mm = max((pour.level_mm or 0 for pour in pours), default=0)
    of_height, heights = height_slip(heights, highest_mm, is_finished) or (None, heights)
    if of_height:
        yield of_height
    for slip in pour_slips(pours, heights, is_finished):
        # Soundings that come from ullages all move with H, which then spoils both ends of the record.
        if not (of_height and of_height.place == REFERENCE_HEIGHT and _is_at_an_end(slip, pours)):
            yield slip
    yield from temperature_slips(pours, ambient_c)
    yield from filter(None, (ambient_slip(ambient_c, pours), expansion_slip(liquid_per_c, pours)))


def _is_at_an_end(slip: Slip, pours: Sequence[Pour]) -> bool:
    first = next(row for row, pour in enumerate(pours) if pour.level_mm)
    return slip.place.partition(".")[0] in {f"fills[{row}]" for row in (*range(first + 1), len(pours) - 1)}
