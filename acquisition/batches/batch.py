"""A batch as a fold over its log entries."""

from acquisition.base.errors import NotFoundError
from acquisition.log.chain import Chain
from acquisition.log.entry import Entry
from acquisition.log.records.batches import (
    BatchAmended,
    BatchHeader,
    BatchOpened,
    CarsAdded,
    ConditionsStated,
    ListedCar,
)

BATCH_KINDS = (BatchOpened.KIND, BatchAmended.KIND, CarsAdded.KIND, ConditionsStated.KIND)


class Batch:
    def __init__(self, chain: Chain, batch_id: str) -> None:
        entries = chain.entries(kind=BATCH_KINDS, subject=batch_id)
        self.id, self.chain, self.opened, self.last = batch_id, chain, entries[0], entries[-1]
        self.header: BatchHeader = BatchOpened.of(self.opened)
        # By job, in the order of the list.
        self.cars: dict[str, ListedCar] = {}
        self.statements: list[Entry] = []
        for entry in entries:
            if entry.kind == BatchAmended.KIND:
                self.header = BatchAmended.of(entry)
            elif entry.kind == CarsAdded.KIND:
                self.cars |= {car.job: car for car in CarsAdded.of(entry).cars}
            elif entry.kind == ConditionsStated.KIND:
                self.statements.append(entry)

    def require_car(self, job_id: str, field: str) -> None:
        if job_id not in self.cars:
            raise NotFoundError(field, "names a job that is not in this batch", "所列作业不属于本批次")
