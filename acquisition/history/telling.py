"""Each entry of a job, and each action that stored several, as an item of its history."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta, timezone

from acquisition.history.confirmations import Confirmations
from acquisition.history.dates import redating_lines
from acquisition.history.headers import header_values
from acquisition.history.items import ACTS, Act, Deed, Item, Line, Note, Offer, State, joined, verbatim
from acquisition.history.places import JOB, VALUES, Place, Places
from acquisition.history.values import INSTRUMENT, Values, compared, differences, number, values_of
from acquisition.job_files.labels import unit
from acquisition.jobs.job import Job
from acquisition.jobs.plan import Plan
from acquisition.jobs.record import AMENDED, OPENED, STEP, JobRecord, source_of
from acquisition.jobs.steps import Step
from acquisition.log.entry import Entry
from acquisition.log.records.jobs import JobOpened, header_of
from acquisition.log.records.readings import READING, EntryVoided, ReadingTaken, is_good
from acquisition.log.records.record import step_of
from acquisition.log.records.worksheet import (
    DoubtConfirmed,
    EntriesRedated,
    EntryCorrected,
    LayoutCopied,
    RowsOrdered,
    StepSkipped,
    act_of,
    reason_of,
)
from acquisition.readings.voids import VOID
from calc.messages import Text

_CORRECTIONS = {"certificate": Text("Instrument's correction", "器具修正值"), "sag": Text("sag", "悬空修正")}
_TAKEN_BACK: dict[Act, Text] = {
    "corrected": Text("The correction is undone", "撤销更正"),
    "confirmed": Text("The confirmation is undone", "撤销确认"),
    "redated": Text("The re-dating is undone", "撤销日期更正"),
    "skipped": Text("The skip is undone", "撤销跳过"),
    "inserted": Text("The insertion is undone", "撤销插入"),
    "moved": Text("The move is undone", "撤销移动"),
    "removed": Text("The row is restored", "恢复该行"),
    "copied": Text("The copy is undone", "撤销沿用"),
}
_RESTORED = Text("Restored", "已恢复")
_ENDED: dict[State, Text] = {
    "void": Text("Voided", "已作废"),
    "remeasured": Text("Set aside to be remeasured", "因重测而不采用"),
    "undone": Text("Undone", "已撤销"),
}
_UNUSED = Text("The worksheet no longer asks for this", "当前作业已不含此项，未采用")


def act_in(record: JobRecord, entry: Entry) -> Act:
    if entry.kind in VALUES:
        if source := source_of(entry):
            return "copied" if source == "copied" else "transcribed"
        if entry.kind == STEP:
            return "answered"
        return "failed" if not is_good(entry) else "typed" if ReadingTaken.of(entry).typed else "read"
    if entry.kind == VOID:
        void = EntryVoided.of(entry)
        target = record.entries.get(void.seq)
        return (
            "remeasured" if void.remeasure else "undone" if target and target.kind not in VALUES else "voided"
        )
    if entry.kind == EntriesRedated.KIND:
        return "redated"
    if entry.kind == StepSkipped.KIND:
        return "removed" if StepSkipped.of(entry).removed else "skipped"
    if entry.kind == RowsOrdered.KIND:
        # Only a copy plans rows as part of a larger action.
        return "moved" if not RowsOrdered.of(entry).planned else "copied" if act_of(entry) else "inserted"
    acts: dict[str, Act] = {
        OPENED: "opened",
        EntryCorrected.KIND: "corrected",
        LayoutCopied.KIND: "copied",
        DoubtConfirmed.KIND: "confirmed",
    }
    return acts.get(entry.kind, "amended")


class Teller:
    """`job` must follow the log no further. `former` places the entries that `places` does not."""

    def __init__(self, job: Job, plan: Plan, places: Places, former: Mapping[int, Place]) -> None:
        self._job, self._record, self._plan = job, job.record, plan
        self._places, self._former = places, former
        self._names = plan.set_aside | plan.parts
        self._zone = timezone(timedelta(seconds=JobOpened.of(job.record.opened).utc_offset_s))
        self._confirmations = Confirmations(job)
        self._told: dict[int, Item] = {}

    def place(self, entry: Entry) -> Place:
        entry = subject_of(self._record, entry)
        return self._places.of(entry) or self._former.get(entry.seq, JOB)

    def entry(self, entry: Entry) -> Item:
        if entry.seq not in self._told:
            self._told[entry.seq] = self._tell(entry)
        return self._told[entry.seq]

    def action(self, entries: Sequence[Entry], shown: Sequence[Entry]) -> Item:
        """The last entry answers for an action. `shown` are those to list under it."""
        final, last = entries[-1], self.entry(entries[-1])
        if len(entries) == 1:
            return last
        notes = [each for each in last.notes if not each.deed and final.kind not in VALUES]
        if final.kind in (*VALUES, VOID):
            place = self._common_place(entries)
            act = "typed" if last.act == "answered" else last.act
            last = Item(last.deed, act, place.key, self._group(place), place.title)
        void = self._record.void_of(final.seq)
        if void and all(self._record.void_of(entry.seq) for entry in entries):
            last = replace(last, state="undone", offer=None, notes=(*notes, self._ended(void, "undone")))
        else:
            offer = None if any(map(self._undoes_a_void, entries)) else _offer_for(last.act)
            last = replace(last, state="stands", offer=offer, notes=tuple(notes))
        # An action is taken back whole, but a value that it entered can be voided alone.
        listed = (
            self.entry(entry) if entry.kind in VALUES else replace(self.entry(entry), offer=None)
            for entry in shown
        )
        return replace(last, count=len(entries), entries=tuple(listed))

    def _tell(self, entry: Entry) -> Item:
        place, act = self.place(entry), act_in(self._record, entry)
        item = Item(self._deed(entry), act, place.key, self._group(place), place.title)
        if entry.kind in (OPENED, AMENDED):
            return self._header(item, entry)
        if entry.kind in VALUES:
            return self._value(item, entry, place.step)
        if entry.kind == VOID:
            item = self._void(item, entry)
        elif entry.kind == EntryCorrected.KIND:
            item = self._correction(item, entry)
        elif entry.kind == DoubtConfirmed.KIND:
            item = self._confirmations.told(item, entry)
        elif entry.kind == EntriesRedated.KIND:
            item = replace(item, lines=redating_lines(self._record, entry))
        elif entry.kind == RowsOrdered.KIND:
            item = self._order(item, entry)
        elif entry.kind == LayoutCopied.KIND:
            item = replace(item, notes=tuple(_copy_notes(LayoutCopied.of(entry))))
        if void := self._record.void_of(entry.seq):
            return replace(item, state="undone", notes=(*item.notes, self._ended(void, "undone")))
        if self._undoes_a_void(entry):
            return item
        return replace(item, offer=_offer_for(act))

    def _header(self, item: Item, entry: Entry) -> Item:
        values = header_values(self._job, header_of(entry))
        if entry.kind == AMENDED:
            headers = (each for each in reversed(self._record.entries.values()) if each.kind == AMENDED)
            before = next((each for each in headers if each.seq < entry.seq), self._record.opened)
            lines = differences(header_values(self._job, header_of(before)), values)
            notes = () if lines else (Note(Text("Nothing was changed", "内容无变化")),)
            return replace(item, lines=tuple(lines), notes=notes)
        item = replace(item, lines=tuple(values.values()))
        if source := JobOpened.of(entry).carried_over:
            paths = [f"settings.{name}" for name in source.settings]
            paths += [f"instruments.{role}" for role in source.instruments]
            labels = joined([values[path].label for path in paths if path in values], ", ", "、")
            words = Text(f"Carried over from {source.name}", f"沿用自 {source.name}")
            item = replace(item, notes=(Note(labels.about(words)),))
        return item

    def _value(self, item: Item, entry: Entry, step: Step | None) -> Item:
        record = self._record
        now = next(each for each in record.history(item.key) if each.seq == entry.seq)
        lines = compared(_with_instrument(entry, step), _with_instrument(now, step))
        lines = [line for line in lines if line.label != INSTRUMENT or line.changed_to]
        if step and step.takes == "length" and lines and is_good(entry):
            lines[0] = lines[0]._replace(label=self._reading_label(entry))
        notes = list(self._reading_notes(now, step)) if entry.kind == READING else []
        notes += self._later_notes(entry, step)
        state, void = self._state(entry, now), record.void_of(entry.seq)
        if state == "unused":
            notes.append(Note(_UNUSED))
        return replace(
            item,
            lines=tuple(lines),
            notes=tuple(notes),
            instrument=now.subject if entry.kind == READING else "",
            state=state,
            offer="restore" if void else "void",
            has_frames=entry.kind == READING and bool(ReadingTaken.of(entry).frames),
        )

    def _state(self, entry: Entry, now: Entry) -> State:
        if void := self._record.void_of(entry.seq):
            return "remeasured" if EntryVoided.of(void).remeasure else "void"
        step = self._plan.step(step_of(entry) or "")
        return "stands" if step and any(each.seq == now.seq for each in step.standing) else "unused"

    def _reading_label(self, entry: Entry) -> Text:
        if ReadingTaken.of(entry).is_mean:
            return Text("Mean of two readings (mm)", "两次读数的平均值 (mm)")
        earlier = (each for each in self._record.stored(step_of(entry) or "") if each.seq <= entry.seq)
        count = sum(each.kind == READING and is_good(each) for each in earlier)
        return Text(f"Reading {count} (mm)", f"读数 {count} (mm)")

    def _reading_notes(self, entry: Entry, step: Step | None) -> Iterator[Note]:
        taken = ReadingTaken.of(entry)
        if taken.cause:
            yield Note(taken.cause.text)
        for quantity, shown in taken.indicated.items():
            if taken.values[quantity] != shown:
                yield Note(_instrument_correction(taken, quantity))
        earlier = (each for each in self._record.history(taken.step or "") if each.seq < entry.seq)
        if is_good(entry) and any(each.kind == VOID and EntryVoided.of(each).remeasure for each in earlier):
            yield Note(Text("Remeasured", "重测值"))
        # A step that was walked in the past has the pairs of that time.
        pairs = (
            step.repeats.state().pairs if step and step.repeats and step is self._plan.step(step.key) else ()
        )
        for pair in (each for each in pairs if entry.seq in each.seqs):
            apart = number(pair.difference_mm, "difference_mm")
            if entry.seq == max(pair.seqs):
                yield Note(Text(f"Pair differs by {apart} mm", f"两次之差 {apart} mm"))
            if not pair.passed:
                yield Note(Text("Out of tolerance, not used", "超差，不采用"))

    def _later_notes(self, entry: Entry, step: Step | None) -> Iterator[Note]:
        """Its corrections, confirmations, voids and restorings, in the order in which they were made."""
        record = self._record
        for each in record.stored(step_of(entry) or ""):
            if each.kind == EntryCorrected.KIND and record.void_of(each.seq) is None:
                if changes := self._changes(each, entry, step):
                    what = joined(
                        [_from_to(line, alone=len(values_of(entry, step)) == 1) for line in changes]
                    )
                    yield Note(what.about(Text("Corrected", "已更正")), self._deed(each))
            elif each.kind == DoubtConfirmed.KIND:
                stands = each.seq > entry.seq and record.void_of(entry.seq) is None
                if stands and self._confirmations.is_in_force(each):
                    yield Note(ACTS["confirmed"], self._deed(each))
            elif each.kind == VOID and (void := EntryVoided.of(each)).seq == entry.seq:
                yield self._ended(each, "remeasured" if void.remeasure else "void")
                if undo := record.void_of(each.seq):
                    yield Note(_RESTORED, self._deed(undo))

    def _changes(self, correction: Entry, entry: Entry, step: Step | None) -> list[Line]:
        """What one correction did to an entry, as that stood at the time."""
        before = after = entry
        for each in self._record.stored(step_of(entry) or ""):
            if each.kind != EntryCorrected.KIND or each.seq > correction.seq:
                continue
            void = self._record.void_of(each.seq)
            for meant in (one for one in EntryCorrected.of(each).replacements if one.seq == entry.seq):
                if each.seq == correction.seq:
                    after = meant.applied_to(entry)
                elif void is None or void.seq > correction.seq:
                    before = after = meant.applied_to(entry)
        return differences(_with_instrument(before, step), _with_instrument(after, step))

    def _correction(self, item: Item, correction: Entry) -> Item:
        lines: list[Line] = []
        for meant in EntryCorrected.of(correction).replacements:
            entry = self._record.entries[meant.seq]
            step = self.place(entry).step
            is_length = step and step.takes == "length"
            value = next(iter(values_of(entry, step).values()), None)
            for line in self._changes(correction, entry, step):
                is_value = is_length and value and line.label == value.label
                lines.append(line._replace(label=self._reading_label(entry)) if is_value else line)
        notes = (
            (Note(Text("Changed with the move of a row", "随行的移动而更改")),) if act_of(correction) else ()
        )
        return replace(item, lines=tuple(lines), notes=notes)

    def _void(self, item: Item, entry: Entry) -> Item:
        target = self._record.entries.get(EntryVoided.of(entry).seq)
        if target is None:
            return item
        told, words = self.entry(target), self._taken_back(entry)
        lines = told.lines
        if target.kind in VALUES:
            lines = tuple(Line(line.label, line.changed_to or line.value) for line in lines)
        return replace(
            item, key=told.key, title=told.title, lines=lines, notes=(Note(words),) if words else ()
        )

    def _taken_back(self, void: Entry) -> Text | None:
        target = self._record.entries.get(EntryVoided.of(void).seq)
        if target is None or target.kind in VALUES:
            return None
        return _RESTORED if target.kind == VOID else _TAKEN_BACK.get(act_in(self._record, target))

    def _order(self, item: Item, entry: Entry) -> Item:
        ordered = RowsOrdered.of(entry)
        if item.act == "copied":
            return replace(item, lines=(Line(Text("Rows", "行数"), verbatim(str(len(ordered.order)))),))
        rows = Line(
            Text("New order, by the rows' original numbers", "新的顺序（按各行原编号）"),
            verbatim(", ".join(map(str, ordered.order))),
        )
        if item.act == "moved":
            return replace(item, lines=(rows,))
        position = Line(
            Text("Inserted as row", "插入后的位置"),
            verbatim(str(ordered.order.index(ordered.planned[0]) + 1)),
        )
        return replace(item, lines=(position, rows))

    def _undoes_a_void(self, entry: Entry) -> bool:
        target = self._record.entries.get(EntryVoided.of(entry).seq) if entry.kind == VOID else None
        return target is not None and target.kind == VOID

    def _common_place(self, entries: Sequence[Entry]) -> Place:
        places = [self.place(entry) for entry in entries]
        shared = set.intersection(*({each.key for each in place.trail()} for place in places))
        return next((each for each in places[-1].trail() if each.key in shared), JOB)

    def _group(self, place: Place) -> Text | None:
        """A tank goes by the name that it has now."""
        return self._names.get(place.part, place.group)

    def _ended(self, void: Entry, state: State) -> Note:
        return Note(_ENDED[state], self._deed(void))

    def _deed(self, entry: Entry) -> Deed:
        # A move gives its own reason to the corrections that go with it.
        is_own = not (entry.kind == EntryCorrected.KIND and act_of(entry))
        reason = reason_of(entry) if is_own else ""
        return Deed(
            entry.seq, self._record.dated(entry).at.utc.astimezone(self._zone), entry.author.operator, reason
        )


def subject_of(record: JobRecord, entry: Entry) -> Entry:
    """What a void or a correction is about. Any other entry is about itself."""
    if entry.kind == VOID and (target := record.entries.get(EntryVoided.of(entry).seq)):
        return subject_of(record, target)
    if entry.kind == EntryCorrected.KIND:
        return record.entries[EntryCorrected.of(entry).replacements[0].seq]
    return entry


def _offer_for(act: Act) -> Offer:
    return "restore" if act in ("voided", "remeasured", "removed") else "undo"


def _with_instrument(entry: Entry, step: Step | None) -> Values:
    named = entry.kind == READING and entry.subject
    return values_of(entry, step) | (
        {"instrument": Line(INSTRUMENT, verbatim(entry.subject))} if named else {}
    )


def _from_to(line: Line, alone: bool) -> Text:
    new = line.changed_to or line.value
    change = Text(f"{line.value.en} → {new.en}", f"{line.value.zh} → {new.zh}")
    if alone and line.label != INSTRUMENT:
        return change
    return Text(f"{line.label.en} {change.en}", f"{line.label.zh} {change.zh}")


def _instrument_correction(taken: ReadingTaken, quantity: str) -> Text:
    symbol, parts = unit(quantity), []
    for name, size in taken.corrections.items():
        figure = f"{'+' if size > 0 else ''}{number(size, quantity)} {symbol}"
        parts.append(Text(*(f"{words} {figure}" for words in _CORRECTIONS[name])))
    value = f"{number(taken.values[quantity], quantity)} {symbol}"
    return joined([*parts, Text(f"giving {value}", f"修正后 {value}")], ", ", "，")


def _copy_notes(copy: LayoutCopied) -> Iterator[Note]:
    if copy.mirrored:
        yield Note(Text(f"Layout mirrored from {copy.from_en}", f"布置镜像沿用自 {copy.from_zh}"))
    else:
        yield Note(Text(f"Layout copied from {copy.from_en}", f"布置沿用自 {copy.from_zh}"))
    if count := len(copy.expected):
        yield Note(
            Text(
                f"Expected values, which are no readings: {count}", f"预期值 {count} 项，仅供对照，不作为读数"
            )
        )
