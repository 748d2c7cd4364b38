"""What a station last heard from its office. It is kept beside the log, and losing it costs only time."""

from contextlib import suppress
from pathlib import Path
from typing import Literal, Self

from pydantic import BaseModel

from acquisition.log.chain import Chain
from acquisition.sync.protocol import START, Mark

_FILE = "sync.json"

Standing = Literal["normal", "behind", "forked", "branch"]


class Progress(BaseModel):
    office: str = ""
    # Only for showing what waits: every sync begins by asking the office.
    acknowledged: Mark = START
    # How far the office's log has been heard, which holds while our own log reaches `heard_at`.
    heard: Mark = START
    heard_at: Mark = START
    standing: Standing = "normal"
    wanted_files: set[str] = set()
    # The files named up to here have been asked about.
    files_asked_seq: int = 0
    last_sync: str | None = None
    failing: bool = False
    fault: str | None = None
    fault_zh: str | None = None
    fault_time: str | None = None

    @classmethod
    def load(cls, data_dir: Path, log: Chain) -> Self:
        with suppress(OSError, ValueError):
            stored = cls.model_validate_json((data_dir / _FILE).read_bytes())
            # Otherwise the log was restored without this file.
            if all(mark_of(log, mark[0]) == mark for mark in (stored.acknowledged, stored.heard_at)):
                return stored
        return cls()

    def save(self, data_dir: Path) -> None:
        part = data_dir / f"{_FILE}.part"
        with suppress(OSError):
            part.write_text(self.model_dump_json(), encoding="utf-8")
            part.replace(data_dir / _FILE)


def mark_of(chain: Chain, seq: int) -> Mark:
    return seq, (chain.hash_at(seq) or b"").hex()
