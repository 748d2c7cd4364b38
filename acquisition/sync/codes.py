"""An enrolment code as people copy it: a secret, the start of the office's certificate hash, and a check."""

import base64
import hashlib
import re
import unicodedata
from typing import NamedTuple

from calc.messages import InputError

SECRET_BYTES = 8
PIN_BYTES = 16
_GROUP = 5
# Base32 has no 0, 1 or 8, so those can only be misread letters.
_MISREAD = str.maketrans("018", "OIB")


class Code(NamedTuple):
    """Both in hex."""

    secret: str
    pin: str


def write_code(secret: bytes, tls_sha256: str) -> str:
    content = secret + bytes.fromhex(tls_sha256)[:PIN_BYTES]
    letters = base64.b32encode(content + _check(content)).decode()
    return "-".join(letters[at : at + _GROUP] for at in range(0, len(letters), _GROUP))


def read_code(text: str) -> Code:
    letters = re.sub(r"[\s-]", "", unicodedata.normalize("NFKC", text)).upper().translate(_MISREAD)
    if re.fullmatch("[A-Z2-7]{40}", letters):
        content = base64.b32decode(letters)
        if content[-1:] == _check(content[:-1]):
            return Code(content[:SECRET_BYTES].hex(), content[SECRET_BYTES:-1].hex())
    raise InputError(
        "code",
        "is mistyped; copy all eight groups of five as the office shows them",
        "注册码有误，请按办公室显示的内容完整输入八组、每组五位",
    )


def _check(content: bytes) -> bytes:
    return hashlib.sha256(content).digest()[:1]
