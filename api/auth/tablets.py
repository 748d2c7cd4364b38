"""Paired tablets. Codes live in memory and tokens in keys/, both only as hashes; the log says who
and when.
"""

import hashlib
import secrets
import threading
from dataclasses import dataclass
from functools import cached_property

from pydantic import TypeAdapter

from acquisition.base.errors import NotFoundError, StorageError, UntrustedError
from acquisition.base.keys import KEYS_FOLDER, write_secret
from acquisition.log.entry import Author, Entry
from acquisition.log.records.people import TabletPaired, TabletRevoked
from acquisition.station import Station

PAIRED, REVOKED = TabletPaired.KIND, TabletRevoked.KIND
CODE_LIFE_S = 300
_FILE = "tablets.json"


@dataclass(frozen=True)
class Tablet:
    id: str
    name: str
    paired: str


@dataclass(frozen=True)
class _Offer:
    code_sha256: str
    name: str
    expires_ns: int


def new_secret() -> str:
    """192 random bits: beyond guessing, so a plain hash protects it and attempts need no limit."""
    return secrets.token_urlsafe(24)


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


class Tablets:
    def __init__(self, station: Station) -> None:
        self._station = station
        self._lock = threading.Lock()
        self._offer: _Offer | None = None

    @property
    def cookie_name(self) -> str:
        """Two stations' hotspots often have one address, and a tablet may be paired with both."""
        return f"__Host-tankside-{_digest(self._station.log.station_id)[:8]}"

    def all(self) -> list[Tablet]:
        return list(self._by_token.values())

    def holder_of(self, token: str) -> Tablet | None:
        return self._by_token.get(_digest(token))

    def offer(self, name: str) -> str:
        """A one-time code, which takes the place of any earlier one."""
        code = new_secret()
        with self._lock:
            self._offer = _Offer(_digest(code), name, self._now_ns() + CODE_LIFE_S * 10**9)
        return code

    def pair(self, code: str, token: str, author: Author) -> Entry:
        with self._lock:
            offer = self._offer
            if offer is None or offer.code_sha256 != _digest(code) or self._now_ns() > offer.expires_ns:
                raise spent_code()
            self._offer = None
            # Logged first: no tablet gets in without a trace.
            entry = self._station.log.append(
                TabletPaired(name=offer.name).draft(secrets.token_hex(6)), author
            )
            self._keep({**self._by_token, _digest(token): Tablet(entry.subject, offer.name, entry.at.iso)})
            return entry

    def revoke(self, tablet_id: str, author: Author) -> Entry:
        with self._lock:
            tablet = next((each for each in self.all() if each.id == tablet_id), None)
            if tablet is None:
                raise NotFoundError(
                    "id", f"no tablet {tablet_id!r} is paired", f"没有已配对的平板 {tablet_id!r}"
                )
            # Shut out first: a log that cannot be written must not keep a lost tablet in.
            self._keep({digest: each for digest, each in self._by_token.items() if each != tablet})
            return self._station.log.append(TabletRevoked(name=tablet.name).draft(tablet.id), author)

    def _now_ns(self) -> int:
        return self._station.log.clock.now().monotonic_ns

    def _keep(self, by_token: dict[str, Tablet]) -> None:
        write_secret(self._station.data_dir, _FILE, TypeAdapter(dict[str, Tablet]).dump_json(by_token))
        self._by_token = by_token

    @cached_property
    def _by_token(self) -> dict[str, Tablet]:
        path = self._station.data_dir / KEYS_FOLDER / _FILE
        try:
            return TypeAdapter(dict[str, Tablet]).validate_json(path.read_bytes())
        except FileNotFoundError:
            return {}
        except (OSError, ValueError) as error:
            raise StorageError(
                f"{KEYS_FOLDER}/{_FILE}",
                "cannot be read; delete it from the data folder and pair the tablets again",
                "无法读取，请从数据目录中删除该文件并重新配对平板",
            ) from error


def spent_code() -> UntrustedError:
    return UntrustedError(
        "code",
        "is wrong, used or expired; show a new QR code on the station's PC and scan it",
        "配对码有误、已使用或已过期，请在本站电脑上生成新的二维码后扫描",
    )
