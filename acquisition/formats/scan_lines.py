"""The lines of a text scan, a block at a time, and their coordinates."""

import codecs
import io
import re
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from acquisition.formats.scan_columns import Columns, cells_of, is_numeric
from acquisition.formats.scan_parts import damaged
from acquisition.formats.text import place
from calc.messages import InputError

BLOCK_BYTES = 1 << 20
MAX_LINE_CHARACTERS = 1000
_MAX_ID_CHARACTERS = 64


class Lines:
    """`number` is that of the last line taken. `ends_open` is set once a last line has no line end."""

    def __init__(self, file: BinaryIO, name: str, number: int = 0) -> None:
        self.name = name
        self.number = number
        self.ends_open = False
        self._blocks = self._read(file, number)
        self._ahead: list[str] = []

    def peek(self, count: int) -> list[str]:
        while len(self._ahead) < count and (block := next(self._blocks, None)) is not None:
            self._ahead += block
        return self._ahead[:count]

    def take(self, at_most: int = BLOCK_BYTES) -> list[str]:
        """Empty only at the end of the file."""
        self.peek(1)
        taken = self._ahead[:at_most]
        del self._ahead[:at_most]
        self.number += len(taken)
        return taken

    def _read(self, file: BinaryIO, number: int) -> Iterator[list[str]]:
        data = file.read(BLOCK_BYTES)
        characters = codecs.getincrementaldecoder(_encoding(data))("replace")
        decoder = io.IncrementalNewlineDecoder(characters, translate=True)
        rest = ""
        while True:
            text = rest + decoder.decode(data, final=not data)
            if "\0" in text:
                raise InputError(
                    place(self.name, number + text.count("\n", 0, text.index("\0")) + 1),
                    "holds zero bytes, so it is damaged or is not TXT, XYZ, PTS, PLY, LAS, LAZ or E57; "
                    "export one of these",
                    "含有空字节，文件已损坏或不是 TXT、XYZ、PTS、PLY、LAS、LAZ、E57 格式，请导出为其中一种",
                )
            lines = text.split("\n")
            if max(map(len, lines)) > MAX_LINE_CHARACTERS:
                long = next(at for at, line in enumerate(lines, 1) if len(line) > MAX_LINE_CHARACTERS)
                raise InputError(
                    place(self.name, number + long),
                    f"is longer than the limit of {MAX_LINE_CHARACTERS:,} characters; check the file",
                    f"此行超过 {MAX_LINE_CHARACTERS} 个字符的上限，请确认是否选错了文件",
                )
            rest = lines.pop()
            number += len(lines)
            yield lines
            if not data:
                break
            data = file.read(BLOCK_BYTES)
        if rest := rest.rstrip("\x1a"):
            self.ends_open = not is_blank(rest)
            yield [rest]


def is_blank(line: str) -> bool:
    return not line.strip(' \t,;"') or line.startswith(("#", "//"))


def parse(
    block: list[str], columns: Columns, lines: Lines, with_ids: bool = False
) -> tuple[NDArray[np.float64], NDArray[np.str_] | None]:
    """The coordinates and ids of the block just taken from `lines`. Every row must have every column."""
    kinds = ["f8" if at in columns.xyz else "U1" for at in range(columns.width)]
    id_at = columns.id if with_ids else None
    if id_at is not None:
        kinds[id_at] = f"U{_MAX_ID_CHARACTERS}"
    dtype = np.dtype(",".join(kinds))
    if columns.decimal_comma:
        block = [line.replace(",", ".") for line in block]
    rows = _load(block, dtype, columns)
    # A row that is commented out still parses if its first column is text.
    if rows is None or (kinds[0] != "f8" and np.isin(rows["f0"].astype("U1"), ["#", "/"]).any()):
        rows = _load([line for line in block if not is_blank(line)], dtype, columns)
    if rows is None:
        numbered = enumerate(block, lines.number - len(block) + 1)
        bad = (at for at in numbered if not is_blank(at[1]) and _load([at[1]], dtype, columns) is None)
        number, line = next(bad, (lines.number, block[-1]))
        raise _bad_row(line, columns, place(lines.name, number))
    return np.column_stack([rows[f"f{at}"] for at in columns.xyz]), None if id_at is None else rows[
        f"f{id_at}"
    ]


def check_last_number(last_lines: list[str], columns: Columns, lines: Lines) -> None:
    """A file cut inside its last coordinate shows it only by having fewer decimals there."""
    if lines.ends_open and columns.width - 1 in columns.xyz:
        ends = [re.search(r"[.,](\d*)$", line) for line in last_lines if not is_blank(line)]
        *before, last = [len(end[1]) if end else 0 for end in ends] or [0]
        if len(before) > 2 and len(set(before)) == 1 and last < before[0]:
            raise damaged(
                place(lines.name, lines.number), "its last number is unfinished", "最后一个数不完整"
            )


def _load(block: list[str], dtype: np.dtype[Any], columns: Columns) -> NDArray[Any] | None:
    if not any(map(str.strip, block)):
        return np.empty(0, dtype)
    try:
        rows = np.loadtxt(block, dtype, comments=None, delimiter=columns.delimiter, quotechar='"', ndmin=1)
    except ValueError:
        return None
    # A stray quote would swallow the lines after it.
    return rows if len(rows) == len(block) or len(rows) == sum(map(bool, map(str.strip, block))) else None


def _bad_row(line: str, columns: Columns, where: str) -> InputError:
    cells = cells_of(line, columns.delimiter)
    if len(cells) != columns.width:
        return damaged(
            where,
            f"this line has {len(cells)} values where the others have {columns.width}",
            f"此行有 {len(cells)} 项，其他行为 {columns.width} 项",
        )
    cell = next((cells[at] for at in columns.xyz if not is_numeric(cells[at]) or "," in cells[at]), line)[:40]
    return damaged(where, f"{cell!r} is not a plain number", f"{cell!r} 不是有效的数字")


def _encoding(head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "utf-8-sig" if head.startswith(codecs.BOM_UTF8) else "gb18030"
    return "utf-8-sig"
