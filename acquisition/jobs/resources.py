"""What a job draws on beside its log."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from acquisition.log.blobs import Blobs
from acquisition.vessels.library import Tanks

if TYPE_CHECKING:
    from acquisition.jobs.procedure import Procedure


@dataclass(frozen=True)
class Resources:
    blobs: Blobs
    tanks: Tanks
    # Raises InputError for a kind that cannot be done live.
    procedure_for: Callable[[str], "type[Procedure[Any]]"]
