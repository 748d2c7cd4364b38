"""A car number that occurs twice: in one list, or in a job of the last weeks."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import takewhile

from acquisition.batches.car_list import Line, spelling
from acquisition.batches.sharing import KIND
from acquisition.batches.views import Repeat
from acquisition.jobs.jobs import Jobs
from acquisition.jobs.life import life_of
from acquisition.jobs.views import JobSummary
from acquisition.log.store import Log
from acquisition.timekeeping.comparing import EARLIEST

LATELY = timedelta(days=90)


class RecentCars:
    """This station's rail-car jobs from `LATELY` before a moment on."""

    def __init__(self, log: Log, jobs: Jobs, moment: str) -> None:
        since = datetime.fromisoformat(moment) - LATELY
        self._log = log
        self._by_number: defaultdict[str, list[JobSummary]] = defaultdict(list)
        # A job opened under a flat clock battery says nothing of the age of those before it.
        for job in takewhile(
            lambda job: not EARLIEST <= datetime.fromisoformat(job.opened) < since, jobs.matching("")
        ):
            if job.kind == KIND:
                self._by_number[spelling(job.name)].append(job)

    def repeats(self, number: str, but_job: str | None = None) -> Iterator[Repeat]:
        for job in self._by_number.get(spelling(number), ()):
            if job.id != but_job and life_of(self._log, self._log.station_id, job.id).state != "cancelled":
                day = datetime.fromisoformat(job.opened).astimezone().date()
                yield Repeat(
                    job=job.id,
                    message=f"This car has another job, opened on {day}",
                    message_zh=f"此车另有一项作业，建于 {day}",
                )


def repeats_in_list(line: Line, lines: list[Line]) -> Iterator[Repeat]:
    same = (each for each in lines if each is not line and spelling(each.number) == spelling(line.number))
    if others := [str(each.line) for each in same if line.number]:
        yield Repeat(
            job=None,
            message=f"The same number is on line {', '.join(others)}",
            message_zh=f"与第 {'、'.join(others)} 行车号重复",
        )
