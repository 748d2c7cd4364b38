"""Files sent to be saved: a browser never shows or runs one, whatever it holds or is called."""

from collections.abc import Callable, Iterable, Iterator
from tempfile import SpooledTemporaryFile
from typing import IO
from urllib.parse import quote

from fastapi.responses import StreamingResponse

ZIP = "application/zip"
_CHUNK_BYTES = 1 << 20
_IN_MEMORY_BYTES = 16 << 20


def download(chunks: Iterable[bytes], size_bytes: int, name: str, media_type: str) -> StreamingResponse:
    headers = {
        "Content-Disposition": f"attachment; filename*=UTF-8''{quote(name, safe='')}",
        "Content-Length": str(size_bytes),
        "Content-Security-Policy": "sandbox",
        "X-Content-Type-Options": "nosniff",
    }
    return StreamingResponse(chunks, headers=headers, media_type=media_type)


def spooled_download(write: Callable[[IO[bytes]], None], name: str, media_type: str) -> StreamingResponse:
    """Written whole before the first byte is sent, since an error can no longer be reported after it."""
    content = SpooledTemporaryFile(_IN_MEMORY_BYTES)  # noqa: SIM115 (closed once it has been sent)
    write(content)
    size_bytes = content.tell()

    def chunks() -> Iterator[bytes]:
        with content:
            content.seek(0)
            yield from iter(lambda: content.read(_CHUNK_BYTES), b"")

    return download(chunks(), size_bytes, name, media_type)
