"""A kind of job, as one object."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from acquisition.job_files.model import JobFile
from acquisition.jobs.procedure import Procedure
from acquisition.kinds.terms import Terms
from acquisition.vessels.method import GaugingMethod
from acquisition.vessels.ship import ShipTank
from calc.messages import Text


@dataclass(frozen=True, kw_only=True)
class Kind:
    job_file: type[JobFile]
    # Without one, the kind is computed from its job file and cannot be done live.
    procedure: type[Procedure[Any]] | None = None
    # Without them, it has no certificate.
    terms: Terms | None = None
    # The result's fields that the common labels lack.
    labels: Mapping[str, Text] = field(default_factory=dict)
    gauging: type[GaugingMethod[Any]] = ShipTank
