"""What ties rail cars into a batch. The batch is the subject, so none of it is a job's evidence."""

from typing import Any

from pydantic import BaseModel

from acquisition.log.records.certificates import SignerRole
from acquisition.log.records.record import Record


class BatchHeader(Record):
    """What the cars share, unless one has its own."""

    settings: dict[str, Any]
    # By role. Null leaves the role empty.
    instruments: dict[str, str | None]
    details: dict[str, str]


class BatchOpened(BatchHeader):
    KIND = "batch.opened"


class BatchAmended(BatchHeader):
    """The whole header anew. Each car that it reached has an amendment of its own."""

    KIND = "batch.amended"


class ListedCar(BaseModel):
    job: str
    # What the car's own line gave, as paths such as `settings.product`.
    own: list[str]
    table_number: str | None


class CarsAdded(Record):
    KIND = "batch.cars_added"

    cars: list[ListedCar]


class ConditionsStated(Record):
    """The conditions at the depot at this moment. A car has them only by an answer in its own job."""

    KIND = "batch.conditions_stated"

    method: str
    answers: dict[str, bool]


class LeftOut(BaseModel):
    job: str
    name: str
    why: str
    why_zh: str


class BatchSigned(Record):
    """Each of `jobs` has a signature of its own, which names its evidence."""

    KIND = "batch.signed"

    role: SignerRole
    name: str
    jobs: list[str]
    left_out: list[LeftOut]


class BatchIssued(Record):
    """Follows the issues of `jobs`."""

    KIND = "batch.issued"

    jobs: list[str]
    left_out: list[LeftOut]
