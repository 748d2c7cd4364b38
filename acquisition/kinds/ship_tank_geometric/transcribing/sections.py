"""Which section of the worksheet each pasted one is."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

from acquisition.kinds.ship_tank_geometric import prompts
from acquisition.kinds.ship_tank_geometric.transcribing.filling import Filling
from acquisition.kinds.ship_tank_geometric.transcribing.outlines import (
    POINT_MEANINGS,
    SAME_X_MM,
    SECTION_MEANINGS,
    Length,
    PastedSection,
    along_the_tank,
    sections_of,
)
from acquisition.kinds.ship_tank_geometric.transcribing.pasted import read_pasted
from acquisition.kinds.ship_tank_geometric.transcribing.preview import (
    Preview,
    figure,
    joined,
    numbered,
    refused,
    verbatim,
)
from acquisition.kinds.ship_tank_geometric.transcribing.target import Target
from calc.messages import InputError, Text

_IN_MM = Text(
    "The preview is in mm, with y as the distance from the datum bulkhead, as the worksheet has it",
    "预览中的长度单位为 mm，y 为距横向基准舱壁的距离，与录入时一致",
)
_FROM_X = Text(
    "An x gives one spacing, where the regulation asks for three; the others remain to be measured",
    "由 x 只能得到一处间距，而规程要求三处，其余仍需测量",
)


def transcribe_points(text: str, target: Target, number: int, preview: Preview) -> None:
    pasted = read_pasted(text, POINT_MEANINGS, preview, bare=("y", "z"))
    section, *others = sections_of(pasted, target, preview)
    if others:
        why = Text(
            "a second section begins here; paste several sections under the table of sections",
            "从此行起是另一个剖面；多个剖面请粘贴到剖面表下",
        )
        raise refused(others[0].row, why)
    if not section.points:
        raise InputError("", "The table has no y and no z", "表格中没有 y 和 z")
    x_mm, title = _Sheet(target).x_mm.get(number), numbered(prompts.SECTION, number)
    if x_mm is not None and section.x_mm is not None and abs(x_mm - section.x_mm) > SAME_X_MM:
        pasted_x, own_x = figure(section.x_mm), figure(x_mm)
        preview.warn(
            Text(
                f"These points have x = {pasted_x} mm, but this section stays at x = {own_x} mm",
                f"这些点的 x = {pasted_x} mm，而本剖面的位置仍为 x = {own_x} mm",
            )
        )
    elif x_mm is None:
        unplaced = Text("measure its spacings, which give it its x", "还需测量间距，以确定其 x")
        preview.leave_to_do(unplaced.about(title))

    def filled(go_on: bool) -> Filling:
        filling = Filling(target, number)
        filling.is_placed = x_mm is not None
        if filling.is_placed:
            filling.begin(section.row, {}, None)
        filling.points(section.points, is_whole=False, go_on=go_on)
        return filling

    preview.note(_IN_MM)
    filling = filled(go_on=False)
    if filling.clashes:
        filling.show(title, preview)
        question = Text(
            "This section has other points already, and a paste never changes them. If they are wrong, "
            "correct or void them first. Are these further points?",
            "本剖面已有其他测量点，粘贴不会改动它们；如其有误，请先更正或作废。这些是后续的测量点吗？",
        )
        preview.ask(
            "clashes", question, {"go-on": Text("Yes, add them after the last", "是，接在最后一点之后")}
        )
        preview.shown.places.clear()
        filling = filled(go_on=True)
    filling.show(title, preview)


def transcribe_sections(text: str, target: Target, preview: Preview) -> None:
    pasted, sheet = read_pasted(text, SECTION_MEANINGS, preview), _Sheet(target)
    if not pasted.headings.keys() & {"section", "x_mm"}:
        raise InputError(
            "",
            "The table needs a column “Section” or “x”. One section's points are pasted under that section",
            "表格需要“剖面”列或“x”列。单个剖面的测量点请粘贴到该剖面下",
        )
    sections = _from_aft_bulkhead(along_the_tank(sections_of(pasted, target, preview), pasted), preview)
    preview.note(_IN_MM)
    numbers = [sheet.claim(section) for section in sections]
    fillings = []
    for section, number in zip(sections, numbers, strict=True):
        fillings.append(_filled(section, number, sheet, preview))
        title = _title(section, fillings[-1].label)
        fillings[-1].show(title, preview)
        if section.name.isdecimal() and section.name.lstrip("0") != str(number):
            preview.warn(_renumbered(section.name, number))
    for number in sheet.rows:
        if number not in numbers and sheet.is_empty(number):
            preview.leave_to_do(
                Text("not in this table", "不在本次粘贴的内容中").about(numbered(prompts.SECTION, number))
            )
    if not sheet.is_ended:
        preview.leave_to_do(Text("Confirm that there are no more sections", "确认剖面测量结束"))
    if clashing := [each.label for each in fillings if each.clashes]:
        names = joined(*clashing, by=", ")
        question = Text(
            f"{names.en}: the worksheet has other values, and a paste never changes them. If they are wrong, "
            "correct or void them first.",
            f"{names.zh}：已录入的值与此不同，粘贴不会改动它们；如其有误，请先更正或作废。",
        )
        leave = Text("Leave those sections as they are, and add the rest", "这些剖面保持不变，只添加其余内容")
        preview.ask("clashes", question, {"leave": leave})


class _Sheet:
    """The tank's sections in their order, and the x of those that have one."""

    def __init__(self, target: Target) -> None:
        self.target, self.key = target, f"{target.key}.section"
        self.is_ended = target.value(f"{self.key}.done") is not None
        self._new = target.new_rows(self.key)
        self.rows = target.rows(self.key, skipped=True) or [next(self._new)]
        self._skipped = set(self.rows) - set(target.rows(self.key)) if target.rows(self.key) else set()
        self.x_mm = {self.rows[0]: 0.0}
        for number in self.rows[1:]:
            key, from_mm = f"{self.key}.{number}.spacing", self.x_mm.get(self.measured_from(number) or 0)
            spacings = (f"{key}.{each}" for each in target.rows(key))
            spacings_mm = [fmean(target.read_mm(each)) for each in spacings if target.value(each)]
            if from_mm is not None and spacings_mm:
                self.x_mm[number] = from_mm + fmean(spacings_mm)
        # The same, with the pasted x of each section that this paste has a row for.
        self.pasted_x_mm = dict(self.x_mm)
        self._claimed: list[int] = []

    def measured_from(self, number: int) -> int | None:
        return (self.target.value(f"{self.key}.{number}.begin") or {}).get("from_section")

    def is_empty(self, number: int) -> bool:
        within = (step for key, step in self.target.steps.items() if key.startswith(f"{self.key}.{number}."))
        return number not in self._skipped and not any(step.role and step.current for step in within)

    def at(self, x_mm: float) -> int | None:
        apart_mm = {n: abs(each - x_mm) for n, each in self.x_mm.items() if n not in self._claimed}
        nearest = min(apart_mm, key=apart_mm.__getitem__, default=None)
        return nearest if nearest and apart_mm[nearest] <= SAME_X_MM else None

    def claim(self, section: PastedSection) -> int:
        if section.x_mm is None:
            number = self._by_name(section)
        else:
            number = self.at(section.x_mm) or self._next_after(section, section.x_mm)
            self.pasted_x_mm[number] = section.x_mm
        self._claimed.append(number)
        return number

    def before(self, number: int) -> int:
        earlier = [each for each in self.rows[1 : self.rows.index(number)] if each not in self._skipped]
        return earlier[-1] if earlier else self.rows[0]

    def _by_name(self, section: PastedSection) -> int:
        number = int(section.name) if section.name.isdecimal() and len(section.name) < 6 else 0
        if number in self._claimed or (number not in self.rows and number != self._added(section)):
            why = Text(
                "with no x and no spacing, a section must have its number in the worksheet, or the next free "
                "number; add a column for x, or renumber it",
                "没有 x 也没有间距时，剖面号应为已有剖面的编号或紧接其后的编号；请加上 x 列，或改正剖面号",
            )
            raise refused(section.row, why)
        return number

    def _next_after(self, section: PastedSection, x_mm: float) -> int:
        aft = max(
            (n for n, each in self.pasted_x_mm.items() if each <= x_mm), key=self.pasted_x_mm.__getitem__
        )
        following = (each for each in self.rows[self.rows.index(aft) + 1 :] if each not in self._skipped)
        number = next(following, None)
        if number is None:
            return self._added(section)
        if number in self.pasted_x_mm:
            x, own_x = figure(x_mm), figure(self.pasted_x_mm[number])
            why = Text(
                f"x = {x} mm lies between sections {aft} and {number} (x = {own_x} mm). If it is a forgotten "
                f"section, insert one after section {aft} and paste again; otherwise correct its x",
                f"x = {x} mm 位于剖面 {aft} 与剖面 {number}（x = {own_x} mm）之间。如为漏测的剖面，"
                f"请先在剖面 {aft} 之后插入一个剖面再粘贴；否则请更正 x",
            )
            raise refused(section.row, why)
        return number

    def _added(self, section: PastedSection) -> int:
        if self.is_ended and len(self.rows) > 1:
            why = Text(
                "this section would lie beyond the forward bulkhead, since the sections were confirmed "
                "complete. If it does belong there, void “No more sections” and paste again",
                "剖面测量已确认结束，本剖面将落在舱前壁之外。如确有此剖面，请先作废“剖面测量结束”再粘贴",
            )
            raise refused(section.row, why)
        self.rows.append(next(self._new))
        return self.rows[-1]


def _from_aft_bulkhead(sections: list[PastedSection], preview: Preview) -> list[PastedSection]:
    first_mm = sections[0].x_mm
    if first_mm is None or 0 <= first_mm <= SAME_X_MM:
        return sections
    x = figure(first_mm)
    choices = {"shift": Text(f"Yes: take {x} mm off every x", f"是：各 x 均减去 {x} mm")}
    if first_mm > 0:
        choices["keep"] = Text(f"No: it is {x} mm forward of the aft bulkhead", f"不是：它距舱后壁 {x} mm")
    question = Text(
        f"The worksheet has the aft bulkhead at x = 0. Is the section at x = {x} mm the aft bulkhead?",
        f"录入时舱后壁的 x 为 0。表中 x = {x} mm 的剖面是舱后壁吗？",
    )
    if preview.ask("x", question, choices) == "keep":
        return sections
    preview.warn(
        Text(
            "The x of the dipping point and of members must count from the aft bulkhead too",
            "下部基准点及构件与附件的 x 也应自舱后壁量起",
        )
    )
    return [replace(each, x_mm=round((each.x_mm or 0) - first_mm, 3)) for each in sections]


def _filled(section: PastedSection, number: int, sheet: _Sheet, preview: Preview) -> Filling:
    filling, target = Filling(sheet.target, number), sheet.target
    if number == sheet.rows[0]:
        if section.spacings:
            why = Text(
                "the aft bulkhead has no spacing; write each beside the section that it leads forward to",
                "舱后壁没有间距；间距应填在其艏侧一端的剖面所在行",
            )
            raise refused(section.row, why)
        filling.begin(section.row, section.note, None)
        filling.is_placed = True
    else:
        origin = sheet.measured_from(number) or sheet.before(number)
        filling.begin(section.row, section.note, origin)
        filling.spacings(_spacings(section, number, origin, sheet, preview))
        filling.is_placed = number in sheet.x_mm or (origin in sheet.x_mm and filling.has_spacing())
    if target.tank.method == "open-sections":
        filling.heights(section.heights)
    elif section.heights:
        why = Text(
            "has a centre or side height, but this tank is measured by whole sections; correct how the tank "
            "is measured, or leave those columns out",
            "填有中高或边高，而本舱按完整剖面测量；请更正本舱的测量方式，或去掉这两列",
        )
        raise refused(section.row, why)
    filling.points(section.points, is_whole=True)
    if filling.is_placed and not filling.clashes:
        sheet.x_mm.setdefault(number, section.x_mm or 0)
    return filling


def _spacings(
    section: PastedSection, number: int, origin: int, sheet: _Sheet, preview: Preview
) -> Sequence[Length]:
    if section.x_mm is None or (number in sheet.x_mm and not section.spacings):
        return []
    if origin not in sheet.pasted_x_mm:
        why = Text(
            f"this section is measured from section {origin}, which has no place yet; paste or measure "
            "that too",
            f"本剖面自剖面 {origin} 量起，而该剖面位置未定；请一并粘贴或先行测量",
        )
        raise refused(section.row, why)
    apart_mm = round(section.x_mm - sheet.pasted_x_mm[origin], 3)
    given_mm = fmean(each.mean_mm for each in section.spacings) if section.spacings else apart_mm
    if apart_mm <= 0 or abs(given_mm - apart_mm) > SAME_X_MM:
        why = Text(
            f"the worksheet measures this section from section {origin}, which does not fit its x and "
            "spacings; correct where it is measured from",
            f"本剖面自剖面 {origin} 量起，与其 x 及间距不符；请更正其起量剖面",
        )
        raise refused(section.row, why)
    if not section.spacings:
        preview.note(_FROM_X)
    return section.spacings or [Length(section.row, (apart_mm,), is_mean=True)]


def _title(section: PastedSection, label: Text) -> Text:
    is_renamed = section.name not in ("", label.en.split()[-1])
    parts = [joined(label, verbatim(f"← “{section.name}”"), by=" ") if is_renamed else label]
    if section.x_mm is not None:
        parts.append(verbatim(f"x = {figure(section.x_mm)} mm"))
    return joined(*parts, Text(f"points: {len(section.points)}", f"{len(section.points)} 个点"))


def _renumbered(name: str, number: int) -> Text:
    return Text(
        f"Your section {name} is section {number} in the worksheet",
        f"表中的剖面 {name} 对应本舱的剖面 {number}",
    )
