"""A tank's attached tables: formats 2 to 5 of JJG 702 appendix D."""

import math
from collections.abc import Iterable, Iterator, Sequence

from acquisition.certificates.dossier import Dossier, DossierPart
from api.documents.common import detail
from api.documents.model import Cell, Figure, LongTable, Section, Words
from calc.capacity_table import CapacityTable
from calc.messages import Text
from calc.rounding import brief, format_value, round_value
from calc.ship_tank import tilt_tables
from calc.ship_tank.printed_table import millimetre_bands, printed_rows, printed_step_mm
from calc.ship_tank.tilt_tables import TiltTable

_CORRECTION_STEP_MM = 50
_FORMAT_5_STEP_MM = 10
_FORMAT_5_TRIMS_M = (-0.6, -0.3, 0.0, 0.3, 0.6, 0.9, 1.2, 1.5)

TANK = Text("Tank", "舱名")
_LEVELS = (Text("Sounding (m)", "实高 (m)"), Text("Ullage (m)", "空高 (m)"))
_NO_COPIES = Text("Copies of the certificate and its tables are not valid.", "检定证书及容量表复印件无效。")
_UPRIGHT = Text("At 20 ℃, upright and on an even keel.", "表列为 20 ℃、船舶正浮时的容量。")
_TRIM = Text(
    "By the stern: the aft draft is the greater. By the head: the forward draft is.",
    "艉倾：艉吃水大于艏吃水；艏倾：艏吃水大于艉吃水。",
)
_APPLY = Text(
    "Add the correction to a sounding, or take it from an ullage, then read the upright table. "
    "A blank means that the upright table has no such volume.",
    "实高加上修正值，或空高减去修正值，再查正浮容量表。空白表示正浮容量表中没有对应的容量。",
)


def tank_tables(dossier: Dossier, part: DossierPart) -> Iterator[Section]:
    """Nothing until the tank has a capacity. Trim and list take a measured shape (7.6.1)."""
    if part.result["max_capacity_l"] is None:
        return
    pages, every_mm = _Pages(dossier, part), part.file.capacity_table(1, 0, 0)
    step_mm, tank = printed_step_mm(every_mm), part.file.shaped_tank()
    trimmed = tank is not None and tank.length_between_draft_marks_m is not None
    if tank and trimmed:
        yield pages.trim_corrections(tilt_tables.trim_corrections(tank, _CORRECTION_STEP_MM))
    if tank:
        yield pages.list_corrections(tilt_tables.list_corrections(tank, _CORRECTION_STEP_MM))
    rows = printed_rows(every_mm, step_mm)
    yield pages.upright(rows)
    if step_mm > 1 and len(rows.sounding_mm) > 1:
        yield pages.millimetres(rows)
    if tank and trimmed:
        by_trim = tilt_tables.volumes_by_trim(tank, _FORMAT_5_STEP_MM, _FORMAT_5_TRIMS_M)
        yield pages.volumes_by_trim(by_trim)


class _Pages:
    def __init__(self, dossier: Dossier, part: DossierPart) -> None:
        self._name = part.file.name
        height_mm = part.file.reference_height_mm()
        assert height_mm is not None
        # Rounded once, so that sounding and ullage add up to the printed height in every row.
        self._height_mm = round_value(height_mm, 0)
        self._running: list[tuple[Words, Cell]] = [
            detail(dossier, "ship"),
            (TANK, self._name),
            (Text("Reference height (mm)", "基准高度 (mm)"), Figure.of(height_mm, 0)),
        ]
        verified, until = (
            day.isoformat() if day else "__________" for day in (dossier.measured_on, dossier.valid_until)
        )
        term = Text(f", valid until {until}", f"，有效期至：{until}") if dossier.passed else Text("", "")
        self._dates = Text(
            f"Verified on {verified}{term.en}. {_NO_COPIES.en}",
            f"检定日期：{verified}{term.zh}。{_NO_COPIES.zh}",
        )

    def upright(self, rows: CapacityTable) -> Section:
        table = LongTable(
            [*_LEVELS, Text("Capacity (m³)", "容量 (m³)"), Text("Per cm (m³/cm)", "厘米容量 (m³/cm)")],
            [
                *self._levels(rows.sounding_mm.tolist()),
                _thousandths(rows.volume_l.tolist()),
                [*_thousandths(tilt_tables.litres_per_cm(rows)[:-1].tolist()), ""],
            ],
            banks=2,
            sheet=self._sheet(Text("capacity", "容量表")),
        )
        return self._section(Text("Capacity table", "容量表"), table, _UPRIGHT)

    def millimetres(self, rows: CapacityTable) -> Section:
        from_mm, to_mm, added_l = zip(*millimetre_bands(rows), strict=True)
        table = LongTable(
            [Text("From", "自"), Text("Below", "至（不含）"), *(f"{mm} mm" for mm in range(1, 10))],
            [_thousandths(from_mm), _thousandths(to_mm), *map(_thousandths, zip(*added_l, strict=True))],
            [(_LEVELS[0], 2), (Text("Capacity to add (m³)", "应加容量 (m³)"), 9)],
            sheet=self._sheet(Text("millimetres", "毫米表")),
        )
        note = Text(
            "Take the capacity table's row at or below the sounding, and add the figure for the "
            "millimetres left over. Turn an ullage into a sounding first.",
            "先查容量表中不高于实高的最近一行，再加上余下毫米数对应的容量。空高应先换算为实高。",
        )
        return self._section(Text("Millimetre interpolation table", "毫米内插表"), table, note)

    def trim_corrections(self, tilted: TiltTable) -> Section:
        table = LongTable(
            [*_LEVELS, *map(_trim_heading, tilted.columns)],
            [*self._levels(tilted.sounding_mm.tolist()), *_corrections(tilted)],
            [("", 2), (Text("Correction (mm) at a trim of", "各纵倾值的修正值 (mm)"), len(tilted.columns))],
            sheet=self._sheet(Text("trim", "纵倾修正")),
        )
        return self._section(Text("Trim correction table", "纵倾修正表"), table, _TRIM, _APPLY)

    def list_corrections(self, tilted: TiltTable) -> Section:
        table = LongTable(
            [*_LEVELS, *map(_list_heading, tilted.columns)],
            [*self._levels(tilted.sounding_mm.tolist()), *_corrections(tilted)],
            [("", 2), (Text("Correction (mm) at a list of", "各横倾角的修正值 (mm)"), len(tilted.columns))],
            sheet=self._sheet(Text("list", "横倾修正")),
        )
        return self._section(Text("List correction table", "横倾修正表"), table, _APPLY)

    def volumes_by_trim(self, tilted: TiltTable) -> Section:
        table = LongTable(
            [*_LEVELS, *map(_trim_heading, tilted.columns)],
            [*self._levels(tilted.sounding_mm.tolist()), *map(_thousandths, tilted.values.T.tolist())],
            [("", 2), (Text("Capacity (m³) at a trim of", "各纵倾值的容量 (m³)"), len(tilted.columns))],
            sheet=self._sheet(Text("by trim", "纵倾容量")),
        )
        note = Text(
            "At 20 ℃, with no list. Trim is already allowed for: apply no trim correction.",
            "表列为 20 ℃、无横倾时的容量，已计入纵倾，不得再作纵倾修正。",
        )
        return self._section(Text("Capacity table by trim", "容量表（按纵倾）"), table, _TRIM, note)

    def _levels(self, soundings_mm: Sequence[int]) -> list[list[str]]:
        return [_thousandths(soundings_mm), _thousandths(self._height_mm - mm for mm in soundings_mm)]

    def _sheet(self, words: Text) -> Text:
        return Text(f"{self._name} {words.en}", f"{self._name} {words.zh}")

    def _section(self, title: Text, table: LongTable, *notes: Text) -> Section:
        return Section(title, [table], self._running, [*notes, self._dates], attached=True)


def _thousandths(values: Iterable[float]) -> list[str]:
    """Millimetres as metres, or litres as cubic metres."""
    return [format_value(value / 1000, 3) for value in values]


def _corrections(tilted: TiltTable) -> list[list[str]]:
    columns = tilted.values.T.tolist()
    return [["" if math.isnan(mm) else format_value(mm, 0) for mm in column] for column in columns]


# The regulation contradicts itself on the sign of trim, so a heading gives the direction in words.
def _trim_heading(trim_by_stern_m: float) -> Text:
    size = f"{brief(abs(trim_by_stern_m), 3)}m"
    if trim_by_stern_m == 0:
        return Text("Even keel", "平吃水")
    if trim_by_stern_m > 0:
        return Text(f"By the stern {size}", f"艉倾 {size}")
    return Text(f"By the head {size}", f"艏倾 {size}")


def _list_heading(list_deg: float) -> Words:
    size = f"{brief(abs(list_deg))}°"
    if list_deg == 0:
        return size
    return Text(f"Stbd {size}", f"右倾 {size}") if list_deg > 0 else Text(f"Port {size}", f"左倾 {size}")
