"""A job's results, one part at a time. A part is computed again only when its own figures change."""

import threading
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from acquisition.base.inputs import parse
from acquisition.job_files.model import JobFile, figures_of
from acquisition.job_files.plain_words import plain
from acquisition.jobs.expectations import Turn, departures, is_its_turn, likenesses, slip_of
from acquisition.jobs.plan import Plan
from acquisition.jobs.procedure import Part
from calc.messages import Finding, InputError
from calc.verdicts.verdict import UNFINISHED


class Computed(NamedTuple):
    """A part's job file and figures, or, when its values cannot be computed from, the reason."""

    fields: dict[str, Any]
    file: JobFile | None
    result: dict[str, Any] | None
    findings: list[Finding]


class Results:
    def __init__(self, regulation: str, known: Mapping[str, Computed] | None = None) -> None:
        self._regulation = regulation
        self._known = dict(known or {})
        # By part: what the comparison rested on, and its doubts.
        self._compared: dict[str, tuple[object, list[Finding]]] = {}
        # One for each part, so that computing one tank never holds up another's.
        self._locks: defaultdict[str, threading.Lock] = defaultdict(threading.Lock)

    def copy(self) -> "Results":
        return Results(self._regulation, self._known)

    def of(self, plan: Plan, number: int, part: Part) -> Computed:
        fields = {
            "kind": plan.record.kind,
            "name": plan.header.name,
            "details": plan.header.details,
            "simulated": plan.record.opened.simulated,
            **part.fields,
            "recorded_findings": [] if part.finished else [UNFINISHED],
        }
        key = part.key or str(number)
        with self._locks[key]:
            known = self._known.get(key)
            if known is None or known.fields != fields:
                known = self._known[key] = self._computed(part.model, fields)
        return known._replace(findings=[each.at(_cell(part, each)) for each in known.findings])

    def compared(self, plan: Plan, parts: Sequence[Part], number: int, turn: Turn) -> list[Finding]:
        """Doubts that only a like tank, or an earlier job, can raise."""
        part = parts[number]
        if not (likes := likenesses(plan, part.key)):
            return []
        computed = self.of(plan, number, part)
        if computed.file is None:
            return []
        keys = (part.key, *(like.key for like in likes))
        given = computed.fields, likes, [plan.record.version(key) for key in keys]
        rested_on, doubts = self._compared.get(part.key, (None, []))
        if rested_on == given:
            return doubts
        doubts, named = [], self._doubted_cells(plan, parts, part.key)
        for departure in (each for like in likes for each in departures(plan, part.key, like, turn)):
            step, fellow = departure.step, departure.fellow
            # Where either tank's own values tell which is wrong, that is doubt enough.
            if step.key in named or (fellow and fellow.key in self._doubted_cells(plan, parts, fellow.part)):
                continue
            if is_its_turn(plan, departure) and (slip := slip_of(departure, part)):
                finding = computed.file.examined(computed.file.evaluate(), [slip])[0]
                named.add(step.key)
                if finding.bearing == "doubt":
                    doubts.append(finding.at(step.key))
        self._compared[part.key] = given, doubts
        return doubts

    def _doubted_cells(self, plan: Plan, parts: Sequence[Part], key: str) -> set[str]:
        """Those that one tank's own values speak against."""
        return {
            finding.cell
            for number, part in enumerate(parts)
            if part.key == key
            for finding in (*self.of(plan, number, part).findings, *part.findings)
            if finding.doubt
        }

    def _computed(self, model: type[JobFile], fields: dict[str, Any]) -> Computed:
        try:
            file = parse(model, fields)
            result = file.evaluate()
            findings = file.examined(result)
            return Computed(fields, file, figures_of(file, result), findings)
        except InputError as refusal:
            # The readings are stored and must stay; the technician corrects the one at fault.
            finding = Finding("no-result", self._regulation, "error", *plain(refusal)).at(refusal.field)
            return Computed(fields, None, None, [finding])


def _cell(part: Part, finding: Finding) -> str:
    """The cell of a finding's place in the job file, or of the nearest thing that holds it."""
    cells, place = part.cells or {}, finding.cell
    while place and place not in cells:
        place = place[: max(place.rfind("."), place.rfind("["), 0)]
    # A doubt is confirmed under its cell, so one tank's must never pass for another's.
    return cells.get(place, part.key if finding.doubt else "")
