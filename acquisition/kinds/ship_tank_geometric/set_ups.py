"""A total station's set-ups in one tank: their marks, how they join, and their closing checks.

Each shot is stamped with the entry of the set-up it was taken from, so no later void can move it to another.
"""

import math
from dataclasses import dataclass, field
from typing import Any

from acquisition.jobs.plan import Plan, Track
from acquisition.jobs.series import Item, Series
from acquisition.jobs.steps import Need, Prompt, Shot
from acquisition.kinds.ship_tank_geometric import prompts
from acquisition.kinds.ship_tank_geometric.forms import MarkShot
from acquisition.kinds.ship_tank_geometric.outline import Xyz
from acquisition.kinds.ship_tank_geometric.typed_shots import PlacedShot, local_mm, shot_slip, values_of
from acquisition.log.entry import Entry
from acquisition.log.records.readings import ReadingTaken
from calc.messages import Finding, InputError, Text
from calc.survey.mark_slips import mark_slip
from calc.survey.registration import MAX_MISCLOSURE_MM, closing_check, join
from calc.survey.rigid import Rigid
from calc.verdicts.keystrokes import meanings

ROLE = "total_station"


@dataclass
class SetUp:
    item: Item
    seq: int
    marks: dict[str, Xyz] = field(default_factory=dict)
    # The step at which each mark was shot.
    mark_keys: dict[str, str] = field(default_factory=dict)
    last_shot_seq: int = 0
    misclosures_mm: list[float] = field(default_factory=list)

    def require_new(self, shot: MarkShot) -> None:
        if str(shot.mark) in self.marks:
            raise InputError(
                "mark",
                f"mark {shot.mark} is already measured from here; check its number, or void that shot",
                f"本站已测过标志 {shot.mark}，请核对编号，或作废原测量",
            )

    def require_known(self, shot: MarkShot) -> None:
        if str(shot.mark) not in self.marks:
            choices = ", ".join(self.marks)
            raise InputError("mark", f"must be one of {choices}", f"应为以下之一：{choices}")


def _local_mm(shot: Entry) -> Xyz:
    return local_mm(ReadingTaken.of(shot).values)


class SetUps:
    def __init__(self, plan: Plan, key: str, group: Text, after: Track) -> None:
        self.track = plan.track(group, after)
        self.all: list[SetUp] = []
        self._by_seq: dict[int, SetUp] = {}
        self._shots: dict[str, Entry] = {}
        latest = max(plan.record.begun(f"{key}.set_up"), default=0)
        # Whether the instrument's place is known, which a voided set-up leaves open.
        self._latest_key, self._is_set_up = f"{key}.set_up.{max(latest, 1)}.begin", False
        for item in Series(self.track, f"{key}.set_up", prompts.SET_UP, table=prompts.SET_UPS):
            self._walk_set_up(item, frozen=item.number < latest)
        self.joined = join([set_up.marks for set_up in self.all])
        self._doubted_key = ""
        self.track.findings += _after(self._mark_doubt(), self.joined.findings)

    def shoot(
        self, track: Track, key: str, prompt: Prompt, form: type[Shot] = Shot, **options: Any
    ) -> Entry | None:
        """A shot from wherever the instrument now stands."""
        stamp = {"set_up_seq": self.all[-1].seq if self.all else 0}
        with track.only(None if self._is_set_up else Need(prompts.NOT_SET_UP, self._latest_key)):
            shot = track.shot(key, prompt, ROLE, form, stamp=stamp, **options)
        if shot is None:
            return None
        set_up = self._by_seq.get(ReadingTaken.of(shot).notes["set_up_seq"])
        if set_up is None:
            track.report(_orphan(shot).at(key))
            return None
        set_up.last_shot_seq = max(set_up.last_shot_seq, shot.seq)
        self._shots[key] = shot
        return shot

    def placed(self, key: str) -> PlacedShot | None:
        shot = self._shots.get(key)
        transform = shot and self._transform(shot)
        return PlacedShot.of(shot, transform) if shot and transform else None

    def locate_mm(self, shot: Entry | None) -> Xyz | None:
        """In the first set-up's frame. None while the shot's own set-up is not joined to it."""
        if shot is None:
            return None
        transform = self._transform(shot)
        return None if transform is None else tuple(transform.apply([_local_mm(shot)])[0])

    def walk_closings(self, track: Track, work_is_done: bool) -> None:
        """Call last: a set-up is closed once a mark is shot again after all else from it (7.3.5 c)."""
        for set_up in self.all:
            key, is_current = f"{set_up.item.key}_closing", set_up is self.all[-1]
            begun, closed = track.record.begun(key), False
            for number in sorted(begun):
                with track.only(past=None if is_current else prompts.MOVED_ON):
                    closed |= self._close(track, set_up, f"{key}.{number}", optional=True)
            if closed or not set_up.marks:
                continue
            if is_current:
                closing_key = f"{key}.{max(begun, default=0) + 1}"
                self._close(track, set_up, closing_key, optional=not work_is_done)
                track.steps[-1].may_skip = True
                if set_up.last_shot_seq and not track.is_skipped(closing_key):
                    self._hold_move(set_up, closing_key)
            elif set_up.last_shot_seq:
                track.report(_unclosed(set_up.item.number))

    def _transform(self, shot: Entry) -> Rigid | None:
        return self.joined.transforms[self.all.index(self._by_seq[ReadingTaken.of(shot).notes["set_up_seq"]])]

    def _mark_doubt(self) -> Finding | None:
        """A mark that the join has left out moves nothing, and has a warning of its own."""
        left_out = {each.mark for each in self.joined.residuals if each.rejected}
        shots = [
            {
                mark: values_of(self._shots[key])
                for mark, key in each.mark_keys.items()
                if mark not in left_out
            }
            for each in self.all
        ]
        if (slip := mark_slip(shots, local_mm)) is None:
            return None
        why = Text("the set-ups then disagree on where that mark is", "这样各测站测得的该标志位置不一致")
        set_up = self.all[slip.set_up]
        key = set_up.mark_keys[slip.mark]
        doubt = self._doubt(
            key, self._shots[key], _mark_title(set_up, slip.mark), slip.field, slip.likely, why
        )
        self._doubted_key = key if doubt else ""
        return doubt

    def _closing_doubt(self, set_up: SetUp, mark: str, key: str, closing: Entry) -> Finding | None:
        """Of the two shots at one mark, the one that a keystroke would bring to the other."""
        first_key = set_up.mark_keys[mark]
        first = self._shots[first_key]
        tried = [(key, closing, first, prompts.CLOSING_SHOT.title)]
        # A mark on which another set-up agrees was typed right.
        if sum(mark in each.marks for each in self.all) == 1:
            tried.append((first_key, first, closing, _mark_title(set_up, mark)))
        why = Text("the two shots at this mark then differ", "这样对该标志的两次测量不一致")
        for cell, shot, other, title in tried:
            values, other_mm = values_of(shot), _local_mm(other)
            gap_mm, name, meant = min(
                (math.dist(local_mm(values | {name: meant}), other_mm), name, meant)
                for name, typed in values.items()
                for meant in meanings(typed)
            )
            # A small misclosure can always be put down to some last digit.
            if gap_mm <= min(MAX_MISCLOSURE_MM / 2, set_up.misclosures_mm[-1] / 20):
                return self._doubt(cell, shot, title, name, meant, why)
        return None

    def _doubt(
        self, key: str, shot: Entry, title: Text, name: str, meant: float, why: Text
    ) -> Finding | None:
        if not ReadingTaken.of(shot).typed:
            return None
        place = key.split(".", 2)[2]
        return (
            shot_slip(place, title, name, values_of(shot)[name], meant, why, prompts.CLAUSE)
            .finding(None)
            .at(key)
        )

    def _hold_move(self, current: SetUp, closing_key: str) -> None:
        for step in self.track.steps:
            if step.state == "open" and step.key.endswith(".begin") and step.rows[0].key != current.item.key:
                step.state, step.due, step.need = "later", False, Need(prompts.NOT_CLOSED, closing_key)

    def _close(self, track: Track, set_up: SetUp, key: str, optional: bool) -> bool:
        label = Text(*(words.format(n=set_up.item.number) for words in prompts.SET_UP))
        shot = track.shot(
            key,
            prompts.CLOSING_SHOT.about(label),
            ROLE,
            MarkShot,
            stamp={"set_up_seq": set_up.seq},
            optional=optional,
            suggested={"mark": int(next(iter(set_up.marks), 1))},
            check=set_up.require_known,
        )
        if shot is None or ReadingTaken.of(shot).notes["set_up_seq"] != set_up.seq:
            return False
        mark = str(ReadingTaken.of(shot).notes["mark"])
        if mark not in set_up.marks:
            return False
        misclosure_mm, findings = closing_check(set_up.marks[mark], _local_mm(shot), mark)
        set_up.misclosures_mm.append(misclosure_mm)
        findings = [finding.about(label).at(key) for finding in findings]
        if findings and set_up.mark_keys[mark] == self._doubted_key:
            findings = [finding.but(bearing="follows") for finding in findings]
        elif findings:
            findings = _after(self._closing_doubt(set_up, mark, key, shot), findings)
        track.findings += findings
        return shot.seq > set_up.last_shot_seq

    def _walk_set_up(self, item: Item, frozen: bool) -> None:
        track = self.track
        # The instrument has left an earlier set-up, so that one cannot be entered again.
        if frozen and not track.record.standing(f"{item.key}.begin"):
            return
        entry = track.confirm(f"{item.key}.begin", prompts.NEW_SET_UP)
        if entry is None:
            return
        known = [mark for earlier in self.all for mark in earlier.marks]
        set_up = self._by_seq[entry.seq] = SetUp(item, entry.seq)
        self.all.append(set_up)
        self._is_set_up = not frozen
        marks = Series(
            track, f"{item.key}.mark", prompts.MARK, prompts.MARKS_DONE, frozen=frozen, table=prompts.MARKS
        )
        with track.only(
            Need(prompts.MOVED_ON) if frozen else None, past=prompts.MOVED_ON if frozen else None
        ):
            self._walk_marks(marks, set_up, known)
        # Marks alone put nothing into the result, and need no closing.
        set_up.last_shot_seq = 0

    def _walk_marks(self, marks: Series, set_up: SetUp, known: list[str]) -> None:
        track = self.track
        for mark in marks:
            fresh = str(max(map(int, [*known, *set_up.marks]), default=0) + 1)
            suggested = int(next((each for each in known if each not in set_up.marks), fresh))
            shot = self.shoot(
                track,
                mark.key,
                prompts.MARK_SHOT,
                MarkShot,
                suggested={"mark": suggested},
                check=set_up.require_new,
            )
            if shot:
                name = str(ReadingTaken.of(shot).notes["mark"])
                set_up.marks[name], set_up.mark_keys[name] = _local_mm(shot), mark.key


def _mark_title(set_up: SetUp, mark: str) -> Text:
    number = set_up.item.number
    return Text(f"Set-up {number}, mark {mark}", f"测站 {number} 标志 {mark}")


def _after(doubt: Finding | None, findings: list[Finding]) -> list[Finding]:
    if doubt is None:
        return findings
    return [doubt, *(each.but(bearing="follows") if each.severity == "error" else each for each in findings)]


def _orphan(shot: Entry) -> Finding:
    return Finding(
        "shot-without-set-up",
        f"{prompts.CLAUSE} c)",
        "error",
        f"entry {shot.seq} was shot from a set-up that is now void, and is left out; void and reshoot it",
        f"第 {shot.seq} 条记录所在测站已作废，故未计入；请作废后重测",
    )


def _unclosed(number: int) -> Finding:
    return Finding(
        "closing-missing",
        prompts.CLOSING_CLAUSE,
        "error",
        f"set-up {number} has no closing check after its last shots; void those and take them again",
        f"第 {number} 站最后一次测量后未作归零检核；请作废未经检核的测量点并重测",
    )
