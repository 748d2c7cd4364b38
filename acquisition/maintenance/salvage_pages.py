"""Table rows read straight from the pages of an SQLite file and its WAL (sqlite.org/fileformat2.html).

SQLite gives up at a bad header, a short file or one bad interior page, and Python's build has no
`.recover`. Here each leaf page stands alone. Nothing read is trusted: the hash chain judges it.
"""

import struct
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import BinaryIO

from acquisition.log.rows import Row
from acquisition.log.schema import APPLICATION_ID, require_known_version

# SQLite's default, which the log never changes. A damaged header could not be asked.
PAGE_BYTES = 4096
_TABLE_LEAF = 13
_WAL_HEADER_BYTES, _FRAME_HEADER_BYTES = 32, 24
_INTEGER_BYTES = {1: 1, 2: 2, 3: 3, 4: 4, 5: 6, 6: 8}
_CONSTANTS = {0: None, 8: 0, 9: 1}
# A format version beyond this is damage, not a later release.
_LAST_CREDIBLE_VERSION = 255

_Place = tuple[BinaryIO, int]


def rows_in(database: Path) -> Iterator[Row]:
    """Every row of every table that can be decoded, some more than once. Files are only read."""
    with ExitStack() as opened:
        file = opened.enter_context(database.open("rb", buffering=0))
        in_file = [(file, offset) for offset in range(0, database.stat().st_size, PAGE_BYTES)]
        latest: dict[int, _Place] = dict(enumerate(in_file, 1))
        in_wal: dict[int, _Place] = {}
        with suppress(FileNotFoundError):
            wal = database.with_name(f"{database.name}-wal")
            in_wal = _committed_frames(opened.enter_context(wal.open("rb", buffering=0)), wal.stat().st_size)
        latest |= in_wal
        header = _read(latest[1], 100) if 1 in latest else b""
        version = int.from_bytes(header[60:64])
        if int.from_bytes(header[68:72]) == APPLICATION_ID and version <= _LAST_CREDIBLE_VERSION:
            require_known_version(version, database)
        for place in (*in_wal.values(), *in_file):
            page = _read(place, PAGE_BYTES)
            if page[0] == _TABLE_LEAF:
                for index in range(min(int.from_bytes(page[3:5]), PAGE_BYTES // 4)):
                    with suppress(ValueError, LookupError):
                        start = int.from_bytes(page[8 + 2 * index : 10 + 2 * index])
                        yield _decode(_record_at(page, start, latest))


def _read(place: _Place, size_bytes: int) -> bytes:
    """What is cut off, or lies on a bad sector, reads as zeros."""
    file, offset = place
    with suppress(OSError):
        file.seek(offset)
        return file.read(size_bytes).ljust(size_bytes, b"\0")
    return bytes(size_bytes)


def _committed_frames(wal: BinaryIO, size_bytes: int) -> dict[int, _Place]:
    """The last committed version of each page. Frames with another salt are from before a reset."""
    salts = (_read((wal, 16), 8), _read((wal, _WAL_HEADER_BYTES + 8), 8))
    frame_bytes = _FRAME_HEADER_BYTES + PAGE_BYTES
    committed: dict[int, _Place] = {}
    pending: dict[int, _Place] = {}
    for offset in range(_WAL_HEADER_BYTES, size_bytes - frame_bytes + 1, frame_bytes):
        number, ends_commit, salt = struct.unpack(">II8s", _read((wal, offset), 16))
        if salt in salts:
            pending[number] = (wal, offset + _FRAME_HEADER_BYTES)
            if ends_commit:
                committed |= pending
                pending = {}
    return committed


def _varint(data: bytes, at: int) -> tuple[int, int]:
    """The value, and where it ends."""
    value = 0
    for index in range(at, at + 8):
        value = value << 7 | data[index] & 0x7F
        if data[index] < 0x80:
            return value, index + 1
    return value << 8 | data[at + 8], at + 9


def _record_at(page: bytes, start: int, pages: dict[int, _Place]) -> bytes:
    size, at = _varint(page, start)
    _, at = _varint(page, at)
    most, least = PAGE_BYTES - 35, (PAGE_BYTES - 12) * 32 // 255 - 23
    if size <= most:
        return page[at : at + size]
    local = least + (size - least) % (PAGE_BYTES - 4)
    local = local if local <= most else least
    record, number = bytearray(page[at : at + local]), int.from_bytes(page[at + local : at + local + 4])
    seen = set()
    while len(record) < size and number in pages and number not in seen:
        seen.add(number)
        overflow = _read(pages[number], PAGE_BYTES)
        record += overflow[4:]
        number = int.from_bytes(overflow[:4])
    return bytes(record[:size])


def _decode(record: bytes) -> Row:
    header_end, at = _varint(record, 0)
    start, values = header_end, list[object]()
    while at < header_end:
        serial_type, at = _varint(record, at)
        size = (serial_type - 12) // 2 if serial_type >= 12 else _INTEGER_BYTES.get(serial_type, 0)
        stored, start = record[start : start + size], start + size
        if serial_type >= 12:
            values.append(stored.decode(errors="replace") if serial_type % 2 else stored)
        else:
            values.append(int.from_bytes(stored, signed=True) if size else _CONSTANTS[serial_type])
    return tuple(values)
