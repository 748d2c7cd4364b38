"""HTTPS to the office. The certificate is judged before a byte of a request is sent.

It is http.client because that lets us stand between the handshake and the request, and it follows no
redirect and no proxy: a station connects to its office's address and to nothing else.
"""

import hashlib
import json
import socket
import ssl
import time
from contextlib import suppress
from http.client import HTTPException, HTTPSConnection
from typing import TypeVar
from urllib.parse import urlsplit

from pydantic import BaseModel

from acquisition.base.errors import ConflictError, NotFoundError, StorageError, UntrustedError
from calc.messages import InputError

CONNECT_TIMEOUT_S = 10
SILENCE_TIMEOUT_S = 30
# The office drops a connection that has been idle for 5 s.
_IDLE_S = 3
_MAX_ANSWER_BYTES = 32_000_000
_REFUSALS = {403: UntrustedError, 404: NotFoundError, 409: ConflictError}

Model = TypeVar("Model", bound=BaseModel)


class LinkError(StorageError):
    """The office did not answer, or not to the end. Trying again may help."""


def office_url(text: str) -> str:
    """https://HOST[:PORT], from that or from the bare host."""
    text = text.strip()
    with suppress(ValueError):
        url = urlsplit(text if "://" in text else f"https://{text}")
        plain = url.path in ("", "/") and not url.query and "@" not in url.netloc and url.port != 0
        printable = text.isprintable() and " " not in text
        if url.scheme == "https" and url.hostname and url.hostname.encode("idna") and plain and printable:
            return f"https://{url.netloc}"
    raise InputError(
        "url",
        "must be the office's address, such as https://192.168.1.20:8703",
        "应为办公室的地址，如 https://192.168.1.20:8703",
    )


class Connection:
    """`pin` is the certificate's SHA-256 in hex, or its start. Without one it must verify normally."""

    def __init__(self, url: str, pin: str | None) -> None:
        self._url, self._pin = url, pin
        if pin is None:
            context = ssl.create_default_context()
        else:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
            context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
        self._https = HTTPSConnection(urlsplit(url).netloc, timeout=CONNECT_TIMEOUT_S, context=context)
        # It must never reconnect by itself, past the check.
        self._https.auto_open = 0
        self._used_s = 0.0
        self._aborted = False

    def open(self) -> str:
        """Gives the certificate's SHA-256."""
        self.close()
        try:
            self._https.connect()
            assert isinstance(self._https.sock, ssl.SSLSocket)
            sha256 = hashlib.sha256(self._https.sock.getpeercert(binary_form=True) or b"").hexdigest()
            self._https.sock.settimeout(SILENCE_TIMEOUT_S)
        except ssl.SSLCertVerificationError as error:
            self.close()
            raise self._stranger(error.verify_message) from error
        except OSError as error:
            raise self._lost(error) from error
        if not sha256.startswith(self._pin or ""):
            self.close()
            raise self._stranger(f"SHA-256 {sha256[:16]}…")
        self._used_s = time.monotonic()
        return sha256

    def post(self, target: str, body: bytes, headers: dict[str, str]) -> bytes:
        if self._https.sock is None or time.monotonic() - self._used_s > _IDLE_S:
            self.open()
        try:
            if self._aborted:
                raise ConnectionAbortedError
            self._https.request("POST", f"/api/v1/sync/{target}", body, headers)
            with self._https.getresponse() as response:
                answer = response.read(_MAX_ANSWER_BYTES)
                # http.client takes a cut in the headers or the body for their end.
                whole = response.chunked or response.getheader("Content-Length") == str(len(answer))
                if not whole:
                    raise ConnectionResetError
        except (OSError, HTTPException) as error:
            raise self._lost(error) from error
        self._used_s = time.monotonic()
        if response.status != 200:
            raise self._refusal(response.status, answer)
        return answer

    def parse(self, model: type[Model], answer: bytes) -> Model:
        try:
            return model.model_validate_json(answer)
        except ValueError:
            raise self._no_office(200) from None

    def abort(self) -> None:
        """From another thread: ends the request under way."""
        self._aborted = True
        if (sock := self._https.sock) is not None:
            with suppress(OSError):
                socket.socket.shutdown(sock, socket.SHUT_RDWR)

    def close(self) -> None:
        self._https.close()

    def _lost(self, error: Exception) -> LinkError:
        self.close()
        cause = getattr(error, "strerror", None) or type(error).__name__
        return LinkError(
            "",
            f"The office at {self._url} cannot be reached ({cause}). Nothing is lost; check the network.",
            f"无法连接办公室 {self._url}（{cause}）。数据不会丢失，请检查网络。",
        )

    def _stranger(self, cause: str) -> UntrustedError:
        return UntrustedError(
            "",
            f"The certificate at {self._url} is not the office's ({cause}), so nothing was sent. Check the "
            "address; if the office has changed its certificate, enrol again with a new code.",
            f"{self._url} 的证书不是办公室的证书（{cause}），因此未发送任何数据。请核对地址；"
            "若办公室已更换证书，请用新的注册码重新注册。",
        )

    def _refusal(self, status: int, answer: bytes) -> InputError:
        try:
            problem = json.loads(answer)
            en, zh = problem["detail"], problem["detail_zh"]
        except (ValueError, TypeError, KeyError):
            return self._no_office(status)
        return _REFUSALS.get(status, InputError)("", f"The office answers: {en}", f"办公室答复：{zh}")

    def _no_office(self, status: int) -> InputError:
        return (LinkError if status >= 500 else InputError)(
            "",
            f"{self._url} does not answer as a Tankside office (HTTP {status}); check the address.",
            f"{self._url} 的应答不是 Tankside 办公室的应答（HTTP {status}），请核对地址。",
        )
