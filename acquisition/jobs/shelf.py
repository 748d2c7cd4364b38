"""What a station keeps beside its jobs, for a procedure to refer to."""

from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from acquisition.blobs import Blobs
    from acquisition.tanks.library import Tanks


class Shelf(NamedTuple):
    blobs: "Blobs"
    tanks: "Tanks"
