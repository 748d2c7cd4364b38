"""What goes into the log, and what comes out of it."""

from typing import Any, NamedTuple

from acquisition.base.clock import Instant


class Draft(NamedTuple):
    """An entry before it has its place in the chain. The payload is JSON, with no NaN or infinity."""

    kind: str
    subject: str
    payload: dict[str, Any]
    job: str | None = None


class Author(NamedTuple):
    """Who asked for a write. A request's key and hash let a retry find what the first try stored."""

    operator: str = ""
    request_key: str | None = None
    request_hash: str | None = None


SERVICE = Author()


class Payload(dict[str, Any]):
    """A payload as stored. It keeps its record once read, since a job goes over its entries at every step."""

    __slots__ = ("record",)
    record: object


class Entry(NamedTuple):
    station: str
    seq: int
    at: Instant
    author: Author
    simulated: bool
    kind: str
    subject: str
    job: str | None
    payload: dict[str, Any]
    hash: bytes
