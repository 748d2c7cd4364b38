"""A run of one station's entries as it travels, over the network or on a stick.

Only the hashes at its two ends travel. The receiver recomputes those between, so a changed, missing or moved
entry cannot reach the signed one.
"""

import json
import zlib
from itertools import accumulate
from typing import Annotated, Literal, NamedTuple, cast

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter
from pydantic_core import from_json, to_json

from acquisition.base.keys import StationKey
from acquisition.log.chain import Chain
from acquisition.log.rows import Row, chain_hash
from acquisition.log.signatures import head_statement, is_signed
from calc.messages import InputError

SEGMENT_ENTRIES = 5000
# Small enough to get through a bad link. One entry may be larger.
_USUAL_PAYLOAD_BYTES = 2_000_000
MAX_UNPACKED_BYTES = 200_000_000
_MAX_ENTRIES = 100_000

StationId = Annotated[str, Field(pattern="^[0-9a-f]{16}$")]
Hex32 = Annotated[str, Field(pattern="^[0-9a-f]{64}$")]
_Int = Annotated[int, Field(ge=-(2**63), lt=2**63)]
_Texts = list[str]
_Optional = list[str | None]
# From utc_us to payload, the two times as differences.
_COLUMNS = TypeAdapter(
    tuple[
        list[_Int],
        list[_Int],
        _Texts,
        _Texts,
        _Optional,
        _Optional,
        list[Literal[0, 1]],
        _Texts,
        _Texts,
        _Optional,
        _Texts,
    ],
    config=ConfigDict(strict=True),
)


class Header(BaseModel):
    format: Literal[1] = 1
    station: StationId
    public_key: Hex32
    after_seq: int = Field(ge=0, lt=2**62)
    previous_hash: Hex32
    end_hash: Hex32
    signature: str


class Segment(NamedTuple):
    """Whole, and signed by the key that its header names. Whether that key is trusted is not yet known."""

    header: Header
    rows: list[Row]

    @property
    def end_seq(self) -> int:
        return self.header.after_seq + len(self.rows)


class Packed(NamedTuple):
    data: bytes
    end_seq: int


def pack(log: Chain, key: StationKey, after_seq: int, limit: int = SEGMENT_ENTRIES) -> Packed:
    """The next entries after one. There must be some."""
    rows = log.rows(after_seq, limit)
    fitting = sum(size <= _USUAL_PAYLOAD_BYTES for size in accumulate(len(row[-2]) for row in rows))
    rows = rows[: max(fitting, 1)]
    end_seq, end_hash = rows[-1][1], rows[-1][-1]
    header = Header(
        station=log.station_id,
        public_key=key.public_key,
        after_seq=after_seq,
        previous_hash=(log.hash_at(after_seq) or b"").hex(),
        end_hash=end_hash.hex(),
        signature=key.sign(head_statement(log.station_id, end_seq, end_hash)),
    )
    utc_us, monotonic_ns, *others = list(zip(*rows, strict=True))[2:-1]
    columns = [_differences(utc_us), _differences(monotonic_ns), *others]
    return Packed(zlib.compress(header.model_dump_json().encode() + b"\n" + to_json(columns), 3), end_seq)


def unpack(data: bytes) -> Segment:
    """Raises InputError unless every entry is as its station signed it."""
    try:
        inflater = zlib.decompressobj()
        first_line, _, body = inflater.decompress(data, MAX_UNPACKED_BYTES).partition(b"\n")
        if not inflater.eof or inflater.unused_data:
            raise ValueError("cut short or too large")
        if (stated := json.loads(first_line)["format"]) != 1:
            raise InputError(
                "segment",
                f"has format {stated!r:.20}; upgrade this Tankside",
                f"格式为 {stated!r:.20}，请升级本机的 Tankside",
            )
        header = Header.model_validate_json(first_line)
        rows = _chained(header, body)
    except InputError:
        raise
    except (zlib.error, ValueError, TypeError, KeyError, RecursionError):
        raise InputError(
            "segment", "is damaged or cut short; send it again", "数据已损坏或不完整，请重新发送"
        ) from None
    statement = head_statement(header.station, rows[-1][1], rows[-1][-1])
    if rows[-1][-1].hex() != header.end_hash or not is_signed(header.public_key, header.signature, statement):
        raise InputError(
            "segment",
            f"entries {rows[0][1]} to {rows[-1][1]} are not as their station signed them: some were "
            "altered, dropped or reordered",
            f"第 {rows[0][1]} 至 {rows[-1][1]} 条记录与站点签名不符：有记录被改动、删除或调换",
        )
    return Segment(header, rows)


def _differences(values: tuple[int, ...]) -> list[int]:
    return [value - before for before, value in zip((0, *values), values, strict=False)]


def _chained(header: Header, body: bytes) -> list[Row]:
    utc_steps, monotonic_steps, *others = _COLUMNS.validate_json(body)
    times = list(accumulate(utc_steps)), list(accumulate(monotonic_steps))
    if not 0 < len(utc_steps) <= _MAX_ENTRIES or any(max(map(abs, column)) >= 2**63 for column in times):
        raise ValueError("out of range")
    rows, digest = [], bytes.fromhex(header.previous_hash)
    for seq, content in enumerate(zip(*times, *others, strict=True), start=header.after_seq + 1):
        if not isinstance(from_json(cast(str, content[-1]), allow_inf_nan=False), dict):
            raise ValueError("not a payload")
        columns = (header.station, seq, *content)
        digest = chain_hash(digest, columns)
        rows.append((*columns, digest))
    return rows
