"""A station's requests to its office."""

from contextlib import closing

from pydantic import BaseModel

from acquisition.base.errors import UntrustedError
from acquisition.base.keys import StationKey
from acquisition.sync import protocol
from acquisition.sync.codes import read_code
from acquisition.sync.connection import Connection, Model, office_url
from acquisition.sync.office_link import OfficeLink
from acquisition.sync.protocol import Mark, News, Positions

_JSON, _BYTES = "application/json", "application/octet-stream"


def apply_to_office(station: str, key: StationKey, url: str, code_text: str) -> OfficeLink:
    """A certificate that verifies normally is not pinned, so that the office can renew it."""
    url, code = office_url(url), read_code(code_text)
    connection, pin = Connection(url, None), None
    try:
        connection.open()
    except UntrustedError:
        connection = Connection(url, code.pin)
        pin = connection.open()
    application = protocol.Application(
        station=station,
        public_key=key.public_key,
        secret=code.secret,
        signature=key.sign(protocol.enrolment_statement(station, code.secret)),
    )
    with closing(connection):
        answer = connection.post("enrol", application.model_dump_json().encode(), {"Content-Type": _JSON})
        admission = connection.parse(protocol.Admission, answer)
    return OfficeLink(admission.office, admission.public_key, admission.name, url, pin)


class OfficeClient:
    def __init__(self, link: OfficeLink, station: str, key: StationKey) -> None:
        self.link, self._station, self._key = link, station, key
        self.connection = Connection(link.url, link.tls_sha256)

    def positions(self, marks: list[Mark]) -> Positions:
        return self._ask(Positions, "positions", protocol.Marks(marks=marks))

    def send_segment(self, data: bytes) -> Positions:
        return self._ask(Positions, "segment", data)

    def news(self, after: Mark, limit: int) -> News:
        return self._ask(News, "news", protocol.NewsWanted(after=after, limit=limit))

    def upload(self, sha256: str, offset: int, size_bytes: int, piece: bytes) -> int:
        """Gives the number of bytes that the office now has."""
        target = f"upload?sha256={sha256}&offset={offset}&size_bytes={size_bytes}"
        return self._ask(protocol.Received, target, piece).size_bytes

    def download(self, sha256: str, offset: int, length: int) -> tuple[bytes, int]:
        """A piece, and the whole file's size."""
        answer = self._post("download", protocol.PieceWanted(sha256=sha256, offset=offset, length=length))
        return answer[8:], int.from_bytes(answer[:8])

    def _ask(self, model: type[Model], target: str, content: BaseModel | bytes) -> Model:
        return self.connection.parse(model, self._post(target, content))

    def _post(self, target: str, content: BaseModel | bytes) -> bytes:
        body = content if isinstance(content, bytes) else content.model_dump_json().encode()
        statement = protocol.request_statement(self.link.public_key, self._station, target, body)
        headers = {
            "Content-Type": _BYTES if isinstance(content, bytes) else _JSON,
            protocol.STATION_HEADER: self._station,
            protocol.SIGNATURE_HEADER: self._key.sign(statement),
        }
        return self.connection.post(target, body, headers)
