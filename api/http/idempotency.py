"""Makes a POST safe to retry. The key is stored in the entry itself, so one commit holds both."""

import hashlib
import json
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated
from urllib.parse import unquote_to_bytes
from weakref import WeakValueDictionary

from fastapi import Depends, Header, Request

from acquisition.log.entry import Author, Entry
from acquisition.log.store import Log
from api.http.dependencies import StationDep
from calc.messages import InputError

MAX_OPERATOR_CHARACTERS = 200

# A key's lock lives as long as some request holds it. Only the event loop's thread touches this.
_turns: WeakValueDictionary[tuple[str, str], threading.Lock] = WeakValueDictionary()


@dataclass(frozen=True)
class Write:
    _log: Log
    _author: Author
    _turn: threading.Lock

    @property
    def operator(self) -> str:
        return self._author.operator

    def once(self, write: Callable[[Author], Entry]) -> Entry:
        """Calls write, unless this request was stored before: then returns the entry stored then."""
        if self._author.request_key is None:
            return write(self._author)
        with self._turn:
            stored = self._log.by_request_key(self._author.request_key)
            if stored is None:
                return write(self._author)
        if stored.author.request_hash != self._author.request_hash:
            raise InputError(
                "Idempotency-Key",
                "was already used for a different request; give each new request a new key",
                "已用于另一个请求，每个新请求应使用新的键",
            )
        return stored


def _operator_name(header: str) -> str:
    try:
        name = unquote_to_bytes(header.encode("latin-1")).decode().strip()
        if len(name) <= MAX_OPERATOR_CHARACTERS and all(character >= " " for character in name):
            return name
    except UnicodeError:
        pass
    raise InputError(
        "Operator",
        f"must be a name of at most {MAX_OPERATOR_CHARACTERS} characters, as percent-encoded UTF-8",
        f"应为不超过 {MAX_OPERATOR_CHARACTERS} 个字符的姓名，按 UTF-8 百分号编码",
    )


async def begin_write(
    request: Request,
    station: StationDep,
    idempotency_key: Annotated[
        str | None,
        Header(
            alias="Idempotency-Key",
            min_length=1,
            max_length=255,
            description="Any unique text. A retry with the same key stores nothing twice.",
        ),
    ] = None,
    operator: Annotated[
        str, Header(alias="Operator", description="Who does this, as percent-encoded UTF-8")
    ] = "",
) -> Write:
    # Someone who has logged in cannot write under another name.
    name = getattr(request.state, "user", None) or _operator_name(operator)
    if idempotency_key is None:
        return Write(station.log, Author(name), threading.Lock())
    target = json.dumps([request.method, request.scope["path"], request.url.query])
    request_hash = hashlib.sha256(target.encode() + await request.body()).hexdigest()
    turn = _turns.setdefault((station.log.station_id, idempotency_key), threading.Lock())
    return Write(station.log, Author(name, idempotency_key, request_hash), turn)


WriteDep = Annotated[Write, Depends(begin_write)]
