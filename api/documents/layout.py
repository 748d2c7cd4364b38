"""A document as the plain data that page.typ lays out. Users' text reaches typst only as JSON strings."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from acquisition.certificates.dossier import Dossier
from acquisition.log.records.certificates import Language, SignerRole
from api.documents import model
from api.documents.model import Block, Cell, Drawing, Facts, LongTable, Section, Table, Words
from api.documents.wording import marks, say
from calc.messages import Text

Data = dict[str, Any]

ROWS_PER_PAGE = 50
# Typst's memory grows with what it lays out at once. Weights are in cells of an ordinary table.
PART_WEIGHT = 5000
_LONG_CELL_WEIGHT = 0.125
_TEXT_WIDTH_PT = 174 / 25.4 * 72
_CELL_PADDING_PT = 6
# page.typ lets longer words break anywhere.
_LONGEST_WORD = 13
_WORD = re.compile(r"[^\s\u2e80-\uffff]+")
_ROLES: dict[SignerRole, Text] = {
    "approved": Text("Approved by", "批准人"),
    "checked": Text("Checked by", "核验员"),
    "measured": Text("Verified by", "检定员"),
}


@dataclass
class Piece:
    """A section, or a run of its pages. `pages` is None until typst has counted them."""

    data: Data
    weight: float
    attached: bool
    pages: int | None = None


def _width_em(text: str) -> float:
    return sum(1 if c >= "\u2e80" else 0.75 if c.isupper() or c in "mw%" else 0.57 for c in text)


def _least_em(text: str) -> float:
    return max((_width_em(word[:_LONGEST_WORD]) for word in _WORD.findall(text)), default=0)


def _fit(columns: Sequence[Sequence[str]], widths: Sequence[float], size_pt: float) -> Data:
    """Column widths and a type size at which no number or word crosses a rule."""
    least_em = [max(2, *map(_least_em, set(column))) for column in columns]
    size_pt = min(size_pt, (_TEXT_WIDTH_PT - _CELL_PADDING_PT * len(columns)) / sum(least_em))
    least_pt = [em * size_pt + _CELL_PADDING_PT for em in least_em]
    wanted = widths or [
        4 + min(24, max(_width_em(line) for text in set(column) for line in text.split("\n")))
        for column in columns
    ]
    extra_pt = [
        max(0, share / sum(wanted) * _TEXT_WIDTH_PT - least)
        for share, least in zip(wanted, least_pt, strict=True)
    ]
    spare = max(0, _TEXT_WIDTH_PT - sum(least_pt)) / (sum(extra_pt) or 1)
    return {
        "size": size_pt,
        "widths": [least + extra * spare for least, extra in zip(least_pt, extra_pt, strict=True)],
    }


def _weight(block: Block) -> float:
    if isinstance(block, Table):
        return len(block.headings) * (len(block.rows) + 1)
    if isinstance(block, Drawing):
        return len(block.lines) + len(block.dots) + len(block.labels)
    return 2 * len(block.pairs) if isinstance(block, Facts) else 2


def _bounded(block: Block) -> Iterator[Block]:
    if isinstance(block, Table) and _weight(block) > PART_WEIGHT:
        count = PART_WEIGHT // len(block.headings)
        for start in range(0, len(block.rows), count):
            yield replace(block, rows=block.rows[start : start + count])
    else:
        yield block


class Layout:
    def __init__(self, dossier: Dossier, language: Language) -> None:
        self._dossier = dossier
        self._language = language

    def frame(self, title: Text) -> Data:
        """What stands on every page."""
        dossier, laboratory = self._dossier, self._dossier.laboratory
        name, contact = None, list[tuple[Words, Cell]]()
        if laboratory:
            name = Text(laboratory.name_en or laboratory.name, laboratory.name)
            address = Text(laboratory.address_en or laboratory.address, laboratory.address)
            contact = [
                (Text("Authorisation number", "计量授权证书号"), laboratory.authorisation),
                (Text("Address", "地址"), address),
                (Text("Telephone", "电话"), laboratory.telephone),
            ]
        replaces = [(Text("Replaces", "代替"), dossier.replaces)] if dossier.replaces else []
        return {
            "title": self._line(title),
            "lang": "en" if self._language == "en" else "zh",
            "laboratory": self._say(name),
            "contact": [self._labelled(*pair) for pair in contact if pair[1]],
            "number": [self._labelled(*pair) for pair in [(Text("No.", "编号"), dossier.number), *replaces]],
            "page": self._line(Text("Page {n} of {m}", "第 {n} 页 共 {m} 页")),
            "evidence": self._labelled(Text("Evidence SHA-256", "证据 SHA-256"), dossier.evidence_sha256),
            "software": dossier.software,
            "marks": [self._line(mark) for mark in marks(dossier)],
        }

    def pieces(self, section: Section) -> Iterator[Piece]:
        head = {
            "title": self._say(section.title),
            "bookmark": self._line(section.title),
            "cover": section.cover,
            "running": [self._labelled(*pair) for pair in section.running],
            "notes": [self._line(note) for note in section.notes],
        }
        if any(isinstance(block, LongTable) for block in section.blocks):
            (table,) = section.blocks
            assert isinstance(table, LongTable)
            yield from self._long(table, head, section.attached)
            return
        blocks, weight = list[Data](), 50.0
        for block in (part for whole in section.blocks for part in _bounded(whole)):
            if weight > PART_WEIGHT / 2 and weight + _weight(block) > PART_WEIGHT:
                heading = [blocks.pop()] if blocks[-1]["type"] == "heading" else []
                yield Piece(head | {"blocks": blocks}, weight, section.attached)
                head, blocks, weight = head | {"bookmark": None}, heading, 50
            blocks.append(self._block(block))
            weight += _weight(block)
        yield Piece(head | {"blocks": blocks}, weight, section.attached)

    def _say(self, cell: Cell) -> str:
        return say(cell, self._language)

    def _line(self, cell: Cell) -> str:
        return say(cell, self._language, " ")

    def _labelled(self, label: Words, value: Cell) -> str:
        colon = ": " if self._language == "en" else "："
        return f"{self._line(label)}{colon}{self._line(value) or '________'}"

    def _headings(self, table: Table | LongTable) -> Data:
        groups = [(self._say(words), span) for words, span in table.groups]
        if groups:
            groups += [("", 1)] * (len(table.headings) - sum(span for _, span in groups))
        return {"headings": [self._say(words) for words in table.headings], "groups": groups}

    def _long(self, table: LongTable, head: Data, attached: bool) -> Iterator[Piece]:
        shape = self._headings(table)
        shape.update(banks=table.banks, rows=ROWS_PER_PAGE)
        widest = [max(column, key=len, default="") for column in table.columns]
        shape |= _fit(list(zip(shape["headings"], widest, strict=True)) * table.banks, (), 8.5)
        per_page = ROWS_PER_PAGE * table.banks
        pages = [
            [
                "\n".join(column[top : top + ROWS_PER_PAGE])
                for top in range(start, start + per_page, ROWS_PER_PAGE)
                for column in table.columns
            ]
            for start in range(0, max(1, *map(len, table.columns)), per_page)
        ]
        page_weight = per_page * len(table.columns) * _LONG_CELL_WEIGHT + 20
        count = math.ceil(PART_WEIGHT / 4 / page_weight)
        for start in range(0, len(pages), count):
            run = pages[start : start + count]
            data = head | {"long": shape, "pages": run} | ({"bookmark": None} if start else {})
            yield Piece(data, page_weight * len(run), attached, len(run))

    def _block(self, block: Block) -> Data:
        match block:
            case model.Heading():
                return {"type": "heading", "text": self._line(block.words)}
            case model.Paragraph():
                return {"type": "paragraph", "text": self._say(block.words), "small": block.small}
            case Facts():
                cells = [self._say(cell) for pair in block.pairs for cell in pair]
                across = 2 * block.pairs_per_row
                cells += [""] * (-len(cells) % across)
                columns = [cells[at::across] or [""] for at in range(across)]
                widths = (1, 2.4) if across == 2 else (1, 1.2) * block.pairs_per_row
                return {"type": "facts", "cells": cells} | _fit(columns, widths, 9.5)
            case Table():
                data = self._headings(block)
                across = len(block.headings)
                if any(len(row) > across for row in block.rows):
                    raise ValueError(f"a row has more cells than the headings {data['headings']}")
                rows = [[*map(self._say, row), *[""] * (across - len(row))] for row in block.rows]
                fitted = _fit(list(zip(data["headings"], *rows, strict=True)), block.widths, 9)
                return data | fitted | {"type": "table", "cells": [cell for row in rows for cell in row]}
            case Drawing():
                return {
                    "type": "drawing",
                    "width": block.width_mm,
                    "height": block.height_mm,
                    "lines": [line for line in block.lines if len(line.points) > 1],
                    "dots": block.dots,
                    "labels": [label._replace(words=self._say(label.words)) for label in block.labels],
                    "caption": self._line(block.caption),
                }
            case model.Signatures():
                return self._signatures(block.approval)
        raise TypeError(f"cannot lay out a {type(block).__name__} here")

    def _signatures(self, approval: bool) -> Data:
        dossier = self._dossier
        roles = dict(_ROLES)
        if dossier.kind == "fuel-meter":
            roles["measured"] = Text("Calibrated by", "校准员")
        shown: Sequence[SignerRole] = list(roles) if approval else ("measured", "checked")
        signed = {role: (name, day.isoformat()) for role, (name, day) in dossier.signers.items()}
        return {
            "type": "signatures",
            "approval": approval,
            "signers": [(self._say(roles[role]), *signed.get(role, ("", ""))) for role in shown],
            "stamp": self._say(Text("(Seal)", "（专用章）")),
            "issued": (self._say(Text("Date of issue", "签发日期")), str(dossier.issued_on or "")),
        }
