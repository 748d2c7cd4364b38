"""The file that goes on a stick: typed records, then the sender's signature over every byte before it.

docs/sync-usb.md gives the format. Nothing here holds more than one segment in memory.
"""

import hashlib
import struct
from collections.abc import Iterable, Iterator
from typing import BinaryIO, NamedTuple

from pydantic import BaseModel, Field, TypeAdapter, ValidationError

from acquisition.base.attachment import CHUNK_BYTES
from acquisition.base.keys import StationKey
from acquisition.log.blobs import MAX_UPLOAD_BYTES
from acquisition.log.signatures import is_signed
from acquisition.sync.returns import Return
from acquisition.sync.segment import MAX_UNPACKED_BYTES, Hex32, Segment, StationId, unpack
from calc.messages import InputError, Text

MAGIC = b"tankside bundle "
_FIRST_LINE = MAGIC + b"1\n"
LABEL, FILE, SEGMENT, RETURNS, _SEAL = b"L", b"F", b"S", b"R", b"Z"
_RECORD_HEAD = struct.Struct(">cQ")
_SIGNATURE_BYTES = 64
RETURN_LIST = TypeAdapter(list[Return])


class Label(BaseModel):
    """Who sends a bundle and which stretch of their log it covers. With `for_station`, it holds returns."""

    station: StationId
    public_key: Hex32
    name: str = Field(min_length=1, max_length=100)
    after_seq: int = Field(ge=0, lt=2**62)
    previous_hash: Hex32
    end_seq: int = Field(ge=0, lt=2**62)
    end_hash: Hex32
    for_station: StationId | None = None


class CarriedFile(NamedTuple):
    chunks: Iterator[bytes]


class BundleWriter:
    def __init__(self, file: BinaryIO, label: Label) -> None:
        self._file, self._digest = file, hashlib.sha256()
        self._write(_FIRST_LINE)
        self.add(LABEL, label.model_dump_json().encode())

    def add(self, kind: bytes, content: bytes) -> None:
        self.stream(kind, len(content), [content])

    def stream(self, kind: bytes, size_bytes: int, chunks: Iterable[bytes]) -> None:
        self._write(_RECORD_HEAD.pack(kind, size_bytes))
        for chunk in chunks:
            self._write(chunk)

    def seal(self, key: StationKey) -> None:
        self._write(_RECORD_HEAD.pack(_SEAL, _SIGNATURE_BYTES))
        self._file.write(bytes.fromhex(key.sign(_statement(self._digest.hexdigest()))))

    def _write(self, data: bytes) -> None:
        self._digest.update(data)
        self._file.write(data)


class BundleReader:
    """Reads from the file's start. What it gives is proven whole only once `records` has run to its end."""

    def __init__(self, file: BinaryIO, name: str) -> None:
        self._file, self._name, self._digest = file, name, hashlib.sha256()
        if not file.seekable():
            raise InputError(name, "is a stream; save it as a file first", "是数据流，请先保存为文件")
        file.seek(0)
        first_line = self._read(len(_FIRST_LINE), exactly=False)
        if not first_line.startswith(MAGIC):
            raise InputError(
                name,
                "is not a bundle, or is damaged; give a file that tankside export wrote",
                "不是同步包或已损坏，请给出 tankside export 写出的文件",
            )
        if len(first_line) == len(_FIRST_LINE) and first_line != _FIRST_LINE:
            raise InputError(
                name,
                "is damaged, or of a newer format; export it again or upgrade this Tankside",
                "已损坏或格式较新，请重新导出或升级本机的 Tankside",
            )
        kind, size_bytes = _RECORD_HEAD.unpack(self._read(_RECORD_HEAD.size))
        self._require(kind == LABEL)
        try:
            self.label = Label.model_validate_json(self._read(size_bytes))
        except ValidationError:
            raise self._damaged() from None

    @property
    def sha256(self) -> str:
        """Of what has been read."""
        return self._digest.hexdigest()

    def records(self) -> Iterator[CarriedFile | Segment | list[Return]]:
        label = self.label
        reached = (label.after_seq, label.previous_hash)
        while True:
            kind, size_bytes = _RECORD_HEAD.unpack(self._read(_RECORD_HEAD.size))
            if kind == FILE and 0 < size_bytes <= MAX_UPLOAD_BYTES:
                chunks = self._chunks(size_bytes)
                yield CarriedFile(chunks)
                for _ in chunks:  # Whatever the caller left unread.
                    pass
            elif kind == SEGMENT and label.for_station is None:
                segment = self._segment(self._read(size_bytes))
                header = segment.header
                self._require((header.station, header.public_key) == (label.station, label.public_key))
                self._require((header.after_seq, header.previous_hash) == reached)
                reached = (segment.end_seq, header.end_hash)
                yield segment
            elif kind == RETURNS and label.for_station is not None:
                try:
                    returns = RETURN_LIST.validate_json(self._read(size_bytes))
                except ValidationError:
                    raise self._damaged() from None
                yield returns
            else:
                break
        self._require((kind, size_bytes) == (_SEAL, _SIGNATURE_BYTES))
        statement = _statement(self.sha256)
        self._require(is_signed(label.public_key, self._read(size_bytes).hex(), statement))
        self._require(not self._read(1, exactly=False))
        self._require(label.for_station is not None or reached == (label.end_seq, label.end_hash))

    def check(self) -> None:
        for _ in self.records():
            pass

    def _segment(self, data: bytes) -> Segment:
        try:
            return unpack(data)
        except InputError as error:
            raise InputError(self._name, *Text.of(error)) from None

    def _chunks(self, size_bytes: int) -> Iterator[bytes]:
        for start in range(0, size_bytes, CHUNK_BYTES):
            yield self._read(min(CHUNK_BYTES, size_bytes - start))

    def _read(self, size_bytes: int, exactly: bool = True) -> bytes:
        self._require(size_bytes <= MAX_UNPACKED_BYTES)
        try:
            data = self._file.read(size_bytes)
        except OSError as error:
            raise InputError(
                self._name,
                f"cannot be read ({error.strerror}); check the stick",
                f"无法读取（{error.strerror}），请检查 U 盘",
            ) from error
        self._require(len(data) == size_bytes or not exactly)
        self._digest.update(data)
        return data

    def _require(self, holds: bool) -> None:
        if not holds:
            raise self._damaged()

    def _damaged(self) -> InputError:
        return InputError(
            self._name, "is damaged or cut short; export it again", "已损坏或不完整，请重新导出"
        )


def _statement(sha256: str) -> bytes:
    return f"tankside bundle {sha256}".encode()
