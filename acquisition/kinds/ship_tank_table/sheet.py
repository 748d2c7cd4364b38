"""One file of a ship's table, read into grids of volumes and corrections."""

import numpy as np

from acquisition.base.attachment import Attachment
from acquisition.formats.headings import Column, Match
from acquisition.formats.table import read_rows, split_table
from acquisition.formats.text import MAX_FILE_BYTES, place
from acquisition.formats.workbook import table_text
from acquisition.kinds.ship_tank_table.headings import Conventions, Meaning, Role, meaning_of, score
from calc.messages import InputError, Text
from calc.ship_tank.existing_table_faults import Floats, Grid, Heading, Source

_MAX_LENGTH_MM = 1_000_000
_MAX_VOLUME_L = 1e12


class Sheet:
    """Lengths in mm and volumes in litres. `bare_numbers` is what a heading such as "-1" is a column of."""

    def __init__(
        self,
        file: Attachment,
        sheet: str | None,
        title: Text,
        stated: Conventions,
        bare_numbers: Role | None,
        field: str = "table",
    ) -> None:
        self._title, self._field = title, field
        text = table_text(file.read(MAX_FILE_BYTES), file.name, sheet)
        split = split_table(text, file.name, score)
        self.header_place = place(file.name, split.header.line)
        self._headings = [" ".join(cell.split()).removeprefix("'") for cell in split.header.cells]
        self._meanings = self._understand(stated, bare_numbers)
        self.passed_over = [
            name for at, name in enumerate(self._headings) if name and at not in self._meanings
        ]
        levels = self._columns("sounding") or self._columns("ullage")
        if not levels:
            found = repr(" | ".join(self._headings)[:200])
            raise InputError(
                self.header_place,
                "has no column of soundings or ullages; "
                f"head one “Sounding (mm)” or “Ullage (mm)” (found {found})",
                f"缺少实高或空高列，请将表头写成“实高(mm)”或“空高(mm)”（现有表头 {found}）",
            )
        self.has_soundings = bool(self._columns("sounding"))
        matches = {
            at: Match(Column(_column_name(at, meaning), required=at in levels), meaning.unit)
            for at, meaning in self._meanings.items()
        }
        table = read_rows(split, matches, file.name)
        self._lines = np.array(table.lines, np.int64)
        self._values: dict[int, Floats] = {}
        for at, (column, _) in matches.items():
            values = np.array([row.get(column.name, np.nan) for row in table.rows], np.float64)
            wrong = np.abs(values) > (_MAX_VOLUME_L if column.name.endswith("_l") else _MAX_LENGTH_MM)
            if self._meanings[at].role == "trim" and column.name.endswith("_l"):
                wrong |= values < 0
            if wrong.any():
                where = table.place(int(wrong.argmax()), column.name)
                raise InputError(
                    where, "is impossible for a tank; check it and its unit", "数值不合理，请核对数值和单位"
                )
            self._values[at] = values

    def _understand(self, stated: Conventions, bare_numbers: Role | None) -> dict[int, Meaning]:
        meanings: dict[int, Meaning] = {}
        seen: dict[tuple[Role, str, float], str] = {}
        for at, heading in enumerate(self._headings):
            where = f"{self.header_place}, {heading}"
            try:
                meaning = meaning_of(heading, stated, bare_numbers)
            except InputError as error:
                raise InputError(where, *Text.of(error)) from None
            if meaning is not None:
                key = (meaning.role, meaning.unit.quantity, meaning.tilt)
                if key in seen:
                    raise InputError(
                        where,
                        f"means the same as {seen[key]!r}; start one of the two headings with #",
                        f"与 {seen[key]!r} 列含义相同，请在其中一列的表头前加 #",
                    )
                seen[key], meanings[at] = heading, meaning
        return meanings

    def _columns(self, role: Role, quantity: str = "length") -> list[int]:
        found = (
            at for at, has in self._meanings.items() if (has.role, has.unit.quantity) == (role, quantity)
        )
        return sorted(found, key=lambda at: self._meanings[at].tilt)

    def grid(self, role: Role, quantity: str, reference_height_mm: float | None) -> Grid | None:
        """The trim or list columns that hold a "volume" or a "length"; None if there are none."""
        columns = self._columns(role, quantity)
        if not columns:
            return None
        ullages_mm = next(
            (self._values[at] for at in self._columns("ullage")), np.full(len(self._lines), np.nan)
        )
        if self.has_soundings:
            soundings_mm = self._values[self._columns("sounding")[0]]
        elif reference_height_mm is not None:
            soundings_mm = (reference_height_mm - ullages_mm).round(6)
        else:
            raise InputError(
                "gauge.reference_height_mm",
                "is needed, because the table gives ullages and no soundings; add it",
                "舱容表只有空高而无实高，请补填基准高度",
            )
        return Grid(
            self._title,
            self._lines,
            soundings_mm,
            ullages_mm,
            tuple(self._meanings[at].tilt for at in columns),
            tuple(self._headings[at] for at in columns),
            np.column_stack([self._values[at] for at in columns]),
            Source(
                self._field,
                self._lines.tolist(),
                next(map(self._heading, self._columns("sounding")), None),
                next(map(self._heading, self._columns("ullage")), None),
                {self._meanings[at].tilt: self._heading(at) for at in columns},
            ),
        )

    def _heading(self, at: int) -> Heading:
        unit = self._meanings[at].unit
        return Heading(self._headings[at], unit.spellings[0], float(unit.size))


def _column_name(at: int, meaning: Meaning) -> str:
    return f"column_{at + 1}_{'l' if meaning.unit.quantity == 'volume' else 'mm'}"
