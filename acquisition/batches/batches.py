"""Opening batches, correcting what their cars share, and finding them again."""

import secrets
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import islice

from acquisition.base.errors import ConflictError, NotFoundError
from acquisition.batches import sharing
from acquisition.batches.batch import Batch
from acquisition.batches.car_list import MOST_CARS, read_car_list
from acquisition.batches.cars import Cars
from acquisition.batches.conditions import conditions_drafts, todays_statement
from acquisition.batches.repeats import RecentCars, repeats_in_list
from acquisition.batches.views import (
    BatchEffect,
    BatchSummary,
    BatchView,
    CarEffect,
    CarView,
    ListedLine,
    ListPreview,
    NewBatch,
    NewCars,
    NewConditions,
    Note,
    Shared,
    Statement,
)
from acquisition.certificates.certificates import Certificates
from acquisition.jobs.changes import consequences
from acquisition.jobs.job import Job
from acquisition.jobs.jobs import Jobs
from acquisition.jobs.life import life_of
from acquisition.jobs.steps import form_schema
from acquisition.kinds.rail_car.prompts import CONDITIONS
from acquisition.log.blobs import Blobs
from acquisition.log.chain import Chain
from acquisition.log.entry import Author, Draft, Entry
from acquisition.log.records.batches import (
    BatchAmended,
    BatchHeader,
    BatchOpened,
    CarsAdded,
    ConditionsStated,
    ListedCar,
)
from acquisition.log.store import Log
from acquisition.readings.voids import Voids
from acquisition.timekeeping.ordering import ranks_us, worked_on_last
from calc.messages import InputError, Text


class Batches:
    """`others` gives the other stations' logs that an office holds."""

    def __init__(
        self,
        log: Log,
        blobs: Blobs,
        voids: Voids,
        jobs: Jobs,
        certificates: Certificates,
        others: Callable[[], list[Chain]],
    ) -> None:
        self._log, self._voids, self._others = log, voids, others
        self._jobs, self._certificates = jobs, certificates
        # Taken before any job's write lock.
        self._writing = threading.Lock()
        self._cars = Cars(log, blobs, jobs, certificates, others)

    def get(self, batch_id: str) -> Batch:
        """To read. It may be another station's; of a fork's branches, the one that worked on it last."""
        chains = (each for each in self._chains() if each.last(kind=BatchOpened.KIND, subject=batch_id))
        found = [Batch(chain, batch_id) for chain in chains]
        if not found:
            raise NotFoundError("id", f"there is no batch {batch_id!r}", f"没有编号为“{batch_id}”的批次")
        chain, _ = worked_on_last((batch.chain, batch.last) for batch in found)
        return next(batch for batch in found if batch.chain is chain)

    def page(self, offset: int, limit: int) -> list[BatchSummary]:
        """Newest first."""
        ranked: list[tuple[int, int, str]] = []
        for chain in self._chains():
            openings = chain.entries(kind=BatchOpened.KIND)
            ranks = ranks_us([entry.at for entry in openings], self._log.clock.now())
            ranked += [(rank, entry.seq, entry.subject) for rank, entry in zip(ranks, openings, strict=True)]
        ids = dict.fromkeys(batch_id for *_, batch_id in sorted(ranked, reverse=True))
        return [self._summary(self.get(each)) for each in islice(ids, offset, offset + limit)]

    def view(self, batch_id: str) -> BatchView:
        batch = self.get(batch_id)
        cars, stated = self.cars(batch), todays_statement(batch, self._log.clock.now())
        recent = RecentCars(self._log, self._jobs, batch.opened.at.iso)
        for car in cars:
            car.repeats = [] if car.life == "cancelled" else list(recent.repeats(car.name, car.job))
        return BatchView(
            **dict(self._summary(batch)),
            settings=batch.header.settings,
            instruments=batch.header.instruments,
            conditions=_statement(stated) if stated else None,
            conditions_forms={method: form_schema(each.form) for method, each in CONDITIONS.items()},
            cars=cars,
        )

    def cars(self, batch: Batch) -> list[CarView]:
        return self._cars.of(batch)

    def preview(self, new: NewBatch) -> ListPreview:
        return self._read(self._header(sharing.NO_HEADER, new), new.cars)[0]

    def preview_cars(self, batch_id: str, new: NewCars) -> ListPreview:
        return self._read(self._own(batch_id).header, new.cars)[0]

    def open(self, new: NewBatch, author: Author) -> Entry:
        """The batch with all its cars, or nothing. The entry's subject is the batch."""
        header, batch_id = self._header(sharing.NO_HEADER, new), secrets.token_hex(8)
        with self._writing:
            opened = BatchOpened(**dict(header)).draft(batch_id)
            return self._voids.store([opened, *self._additions(batch_id, header, new, 0)], author)

    def add_cars(self, batch_id: str, new: NewCars, author: Author) -> Entry:
        with self._writing:
            batch = self._own(batch_id)
            return self._voids.store(self._additions(batch_id, batch.header, new, len(batch.cars)), author)

    def effect_of(self, batch_id: str, change: Shared) -> BatchEffect:
        batch = self._own(batch_id)
        effects = []
        for effect, draft in self._amendments(batch, self._header(batch.header, change), change):
            job = self._jobs.get(effect.job)
            on_paper = self._certificates.effect_of(job, effect.changes)
            effect.ends_signatures, effect.issued_as = on_paper.ends_signatures, on_paper.issued_as
            if draft and change.settings:
                foreseen = consequences(job, [draft])
                effect.unsettled_count = foreseen.lost_count + foreseen.reread_count
            effects.append(effect)
        return BatchEffect(cars=effects)

    def amend(self, batch_id: str, change: Shared, author: Author) -> Entry:
        """Every car that it reaches, or none. Stores nothing if nothing changes."""
        with self._writing:
            batch = self._own(batch_id)
            header = self._header(batch.header, change)
            with self._locked(batch.cars):
                drafts = [draft for _, draft in self._amendments(batch, header, change) if draft]
                if not drafts and dict(header) == dict(batch.header):
                    return batch.last
                return self._voids.store([*drafts, BatchAmended(**dict(header)).draft(batch_id)], author)

    def state_conditions(self, batch_id: str, new: NewConditions, author: Author) -> Entry:
        with self._writing:
            batch = self._own(batch_id)
            for job_id in new.jobs:
                batch.require_car(job_id, "jobs")
            with self._locked(new.jobs) as jobs:
                for job in jobs:
                    self._jobs.life(job).require_active()
                drafts = conditions_drafts(batch, jobs, new, self._log.clock.now())
                return self._voids.store(drafts, author) if drafts else batch.last

    def _chains(self) -> list[Chain]:
        return [self._log, *self._others()]

    def _own(self, batch_id: str) -> Batch:
        batch = self.get(batch_id)
        if batch.chain is not self._log:
            raise ConflictError(
                "id", "this batch is another station's; change it there", "该批次属于另一站点，请在该站点修改"
            )
        return batch

    @contextmanager
    def _locked(self, job_ids: Iterable[str]) -> Iterator[list[Job]]:
        jobs = [self._jobs.get(job_id) for job_id in dict.fromkeys(job_ids)]
        with ExitStack() as locks:
            for job in jobs:
                locks.enter_context(job.write_lock)
            yield jobs

    def _summary(self, batch: Batch) -> BatchSummary:
        lives = {job_id: life_of(self._log, batch.chain.station_id, job_id) for job_id in batch.cars}
        present = [job_id for job_id, life in lives.items() if life.state != "cancelled"]
        return BatchSummary(
            id=batch.id,
            opened=batch.opened.at.iso,
            simulated=batch.opened.simulated,
            details=batch.header.details,
            car_count=len(present),
            issued_count=sum(bool(self._certificates.issues(job_id)) for job_id in present),
        )

    def _header(self, old: BatchHeader, change: Shared) -> BatchHeader:
        header = sharing.header_after(old, change)
        self._jobs.opening(sharing.any_car(header), carry_over=False)
        return header

    def _read(self, header: BatchHeader, text: str) -> tuple[ListPreview, list[tuple[ListedCar, Draft]]]:
        """Nothing comes from an earlier job: a car has what its line or the batch says."""
        lines, ignored = read_car_list(text)
        recent = RecentCars(self._log, self._jobs, self._log.clock.now().iso)
        shown, openings = [], []
        for line in lines:
            problem, settings, details = line.problem, {}, line.details
            try:
                if problem is None:
                    new = sharing.new_job(header, line)
                    draft = self._jobs.opening(new, carry_over=False)
                    settings, details, own = new.settings, new.details, sharing.listed_paths(line)
                    openings.append(
                        (ListedCar(job=draft.job or "", own=own, table_number=line.table_number), draft)
                    )
            except InputError as refusal:
                problem = refusal
            words = sharing.in_words(problem) if problem else None
            shown.append(
                ListedLine(
                    line=line.line,
                    number=line.number,
                    settings=settings,
                    liquid=details.get("product") or None,
                    table_number=line.table_number,
                    problem=Note(message=words.en, message_zh=words.zh) if words else None,
                    repeats=[*repeats_in_list(line, lines), *recent.repeats(line.number)],
                )
            )
        return ListPreview(lines=shown, ignored=ignored), openings

    def _additions(self, batch_id: str, header: BatchHeader, new: NewCars, present: int) -> list[Draft]:
        preview, openings = self._read(header, new.cars)
        for line in preview.lines:
            if line.problem:
                raise InputError("cars", *_about(line, Text.of(line.problem)))
        for line in preview.lines:
            if line.repeats and not new.accept_repeats:
                en, zh = Text.of(line.repeats[0])
                why = Text(
                    f"{en}; correct the list, or accept the repeat", f"{zh}，请修改清单，或确认重复无误"
                )
                raise ConflictError("cars", *_about(line, why))
        if not openings:
            raise InputError(
                "cars", "has no car; give one number on each line", "没有车辆，请每行填写一个车号"
            )
        if present + len(openings) > MOST_CARS:
            raise InputError(
                "cars",
                f"a batch holds {MOST_CARS} cars; start another",
                f"每批最多 {MOST_CARS} 辆，请另建批次",
            )
        return [
            *(draft for _, draft in openings),
            CarsAdded(cars=[car for car, _ in openings]).draft(batch_id),
        ]

    def _amendments(
        self, batch: Batch, header: BatchHeader, change: Shared
    ) -> Iterator[tuple[CarEffect, Draft | None]]:
        for job_id, listed in batch.cars.items():
            job = self._jobs.get(job_id)
            job.catch_up()
            car = job.record.header
            if self._jobs.life(job).state != "active":
                yield CarEffect(job=job_id, name=car.name, changes=False, put_away=True), None
                continue
            amendment, keeps = sharing.amendment_for(car, listed, batch.header, header, change)
            try:
                draft = self._jobs.amendment(job_id, amendment)
            except InputError as refusal:
                raise InputError("", *sharing.in_words(refusal).about(Text(car.name, car.name))) from None
            lapses = sharing.lapsing(car, amendment)
            yield CarEffect(job=job_id, name=car.name, changes=bool(draft), keeps=keeps, lapses=lapses), draft


def _statement(entry: Entry) -> Statement:
    answers = ConditionsStated.of(entry).answers
    return Statement(seq=entry.seq, time=entry.at.iso, operator=entry.author.operator, answers=answers)


def _about(line: ListedLine, words: Text) -> Text:
    return words.about(Text(f"line {line.line} ({line.number})", f"第 {line.line} 行（{line.number}）"))
