"""The office's side of enrolment: one-time codes, and when each station was last heard."""

import hashlib
import os
import threading
from contextlib import suppress

from pydantic import BaseModel

from acquisition.base.errors import UntrustedError
from acquisition.base.keys import KEYS_FOLDER, write_secret
from acquisition.log.entry import SERVICE, Author
from acquisition.log.signatures import is_signed
from acquisition.station import Station
from acquisition.sync.archive import ENROLLED, REVOKED
from acquisition.sync.codes import SECRET_BYTES, write_code
from acquisition.sync.protocol import Admission, Application, enrolment_statement

CODE_LIFE_H = 24
_CONTACTS_FOLDER = "contacts"
_spending = threading.Lock()


class _Invitation(BaseModel):
    name: str
    operator: str
    expires_utc_us: int
    # The station, its key, and how long the office's log then was.
    spent_by: tuple[str, str, int] | None = None


def new_code(office: Station, name: str, tls_sha256: str, author: Author = SERVICE) -> str:
    """Admits one station, under that name. Only the hash of its secret is stored."""
    secret, now_us = os.urandom(SECRET_BYTES), office.log.clock.now().utc_us
    for path in (office.data_dir / KEYS_FOLDER).glob("enrol-*.json"):
        with suppress(OSError, ValueError):
            if _Invitation.model_validate_json(path.read_bytes()).expires_utc_us < now_us:
                path.unlink()
    invitation = _Invitation(
        name=name, operator=author.operator, expires_utc_us=now_us + CODE_LIFE_H * 3_600_000_000
    )
    write_secret(office.data_dir, _file_name(secret.hex()), invitation.model_dump_json().encode())
    return write_code(secret, tls_sha256)


def admit(office: Station, application: Application) -> Admission:
    """The station that spent a code may repeat it, since the answer can be lost, until it is revoked."""
    log, station, public_key = office.log, application.station, application.public_key
    refusal = UntrustedError(
        "code",
        "is unknown, used or expired; ask the office for a new one",
        "注册码无效、已使用或已过期，请向办公室索取新的注册码",
    )
    if not is_signed(public_key, application.signature, enrolment_statement(station, application.secret)):
        raise refusal
    file_name = _file_name(application.secret)
    with _spending:
        try:
            stored = (office.data_dir / KEYS_FOLDER / file_name).read_bytes()
            invitation = _Invitation.model_validate_json(stored)
        except (OSError, ValueError):
            raise refusal from None
        invitation.spent_by = invitation.spent_by or (station, public_key, log.head_seq)
        since = {
            entry.kind for entry in log.entries(invitation.spent_by[2], None, (ENROLLED, REVOKED), station)
        }
        expired = invitation.expires_utc_us < log.clock.now().utc_us
        if expired or invitation.spent_by[:2] != (station, public_key) or REVOKED in since:
            raise refusal
        write_secret(office.data_dir, file_name, invitation.model_dump_json().encode())
        if not since:
            office.archive.enrol(station, invitation.name, public_key, Author(invitation.operator))
    member = office.archive.require_trusted(station, public_key)
    return Admission(office=log.station_id, public_key=office.key.public_key, name=member.name)


def note_contact(office: Station, station: str) -> None:
    """Beside the log, which an entry for every contact would swamp. Losing one does no harm."""
    folder = office.data_dir / _CONTACTS_FOLDER
    part = folder / f"{station}.{threading.get_ident()}.part"
    with suppress(OSError):
        folder.mkdir(exist_ok=True)
        part.write_text(office.log.clock.now().iso, encoding="ascii")
        part.replace(folder / station)


def last_contacts(office: Station) -> dict[str, str]:
    """When each station last synced over the network, by the office's clock."""
    times = {}
    for member in office.archive.members():
        with suppress(OSError, ValueError):
            time = (office.data_dir / _CONTACTS_FOLDER / member.station).read_text(encoding="ascii")
            if time.endswith("Z"):
                times[member.station] = time
    return times


def _file_name(secret: str) -> str:
    return f"enrol-{hashlib.sha256(secret.encode()).hexdigest()}.json"
