"""A file that belongs to a job, such as a mesh. It is known by its content and read only when needed."""

import base64
import hashlib
import io
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, BinaryIO, Self, cast

from pydantic import ConfigDict, Field, ModelWrapValidatorHandler, PrivateAttr, model_validator

from acquisition.base.disk import opened, too_large
from acquisition.base.inputs import Input, Name
from calc.messages import InputError

MAX_READ_BYTES = 200_000_000
CHUNK_BYTES = 1 << 20

Sha256 = Annotated[str, Field(pattern="^[0-9a-f]{64}$")]


def _describe_both_forms(schema: dict[str, Any]) -> None:
    schema["properties"]["base64"] = {"type": "string", "contentEncoding": "base64"}
    schema["required"] = ["name"]


class Attachment(Input):
    """A file: `name` with either `base64`, or the `sha256` that POST /files answered."""

    model_config = ConfigDict(json_schema_extra=_describe_both_forms)

    name: Name
    sha256: Sha256
    _source: Path | bytes = PrivateAttr(b"")

    @classmethod
    def of_bytes(cls, data: bytes, name: str) -> Self:
        return cls._of(data, name, hashlib.sha256(data).hexdigest())

    @classmethod
    def of_path(cls, path: Path, name: str | None = None, sha256: str | None = None) -> Self:
        """A file on disk, which is hashed in pieces unless its hash is already known."""
        if sha256 is None:
            with opened(path) as file:
                sha256 = hashlib.file_digest(file, "sha256").hexdigest()
        return cls._of(path.absolute(), name or path.name, sha256)

    @classmethod
    def _of(cls, source: Path | bytes, name: str, sha256: str) -> Self:
        attachment = cast(Self, cls.model_construct(name=name, sha256=sha256))
        attachment._source = source
        return attachment

    @model_validator(mode="wrap")
    @classmethod
    def _with_content(cls, value: object, handler: ModelWrapValidatorHandler[Self]) -> Self:
        if isinstance(value, Attachment):
            return cast(Self, value)
        if not isinstance(value, dict) or "base64" not in value:
            raise InputError(
                "",
                "must be a file: in a job file its path, in quotes; over REST {name, base64}, "
                "or {name, sha256} of an uploaded file, and never a path",
                "应为文件：作业文件中填带引号的路径；REST 接口中填 {name, base64} "
                "或已上传文件的 {name, sha256}，不能填路径",
            )
        fields = dict(value)
        data = _from_base64(fields.pop("base64"))
        sha256 = hashlib.sha256(data).hexdigest()
        if fields.setdefault("sha256", sha256) != sha256:
            raise InputError("sha256", "does not match base64; send the file again", "与 base64 不符，请重发")
        attachment = handler(fields)
        attachment._source = data
        return attachment

    def __eq__(self, other: object) -> bool:
        """Equal content is the same file, wherever it lies and whatever an export has named it."""
        return isinstance(other, Attachment) and self.sha256 == other.sha256

    def __hash__(self) -> int:
        return hash(self.sha256)

    @property
    def size_bytes(self) -> int:
        with self.open() as file:
            return file.seek(0, io.SEEK_END)

    def open(self) -> BinaryIO:
        """The content for readers that seek. Unlike `chunks` and `read`, this does not check the hash."""
        if isinstance(self._source, bytes):
            return io.BytesIO(self._source)
        try:
            return self._source.open("rb")
        except OSError:
            raise self._changed() from None

    def chunks(self) -> Iterator[bytes]:
        """The content in pieces. Raises after the last if it is no longer what was attached."""
        digest = hashlib.sha256()
        with self.open() as file:
            while chunk := file.read(CHUNK_BYTES):
                digest.update(chunk)
                yield chunk
        if digest.hexdigest() != self.sha256:
            raise self._changed()

    def verify(self) -> None:
        for _ in self.chunks():
            pass

    def read(self, max_bytes: int = MAX_READ_BYTES) -> bytes:
        if self.size_bytes > max_bytes:
            raise too_large(self.name, max_bytes)
        return b"".join(self.chunks())

    def _changed(self) -> InputError:
        return InputError(
            self.name,
            "was changed, damaged or removed after it was attached; load or upload it again",
            "文件在添加之后被修改、损坏或删除，请重新载入或上传",
        )


def _from_base64(text: object) -> bytes:
    try:
        if isinstance(text, str):
            return base64.b64decode("".join(text.split()), validate=True)
    except ValueError:
        pass
    raise InputError("base64", "is not valid base64; encode the whole file", "不是有效的 base64，请重新编码")
