"""A job sent whole as JSON. No path in it is ever opened."""

from acquisition.base.attachment import Attachment, Sha256
from acquisition.base.inputs import Input, Name, parse
from acquisition.job_files.model import JobFile
from acquisition.log.blobs import Blobs
from calc.messages import InputError, Text


class _Uploaded(Input):
    name: Name
    sha256: Sha256


def read_inline(model: type[JobFile], kind: str, body: object, blobs: Blobs) -> JobFile:
    """The job in a JSON body. Nothing is stored: to keep it, `blobs.keep` each of its `attachments()`."""
    if not isinstance(body, dict):
        raise InputError(
            "body",
            "must be a JSON object, sent with Content-Type: application/json",
            "应为 JSON 对象，并使用 Content-Type: application/json",
        )
    if body.get("kind", kind) != kind:
        raise InputError(
            "kind",
            f"differs from {kind} in the address; correct one of them, or leave it out",
            f"与地址中的 {kind} 不一致，请改正其一或省略此项",
        )
    for name in model.tables():
        if isinstance(body.get(name), str):
            raise InputError(
                name, "must be a list of rows, not a file name; send the rows", "应为数据行列表，不能是文件名"
            )
    uploaded = {
        name: _uploaded(name, file, blobs)
        for name in model.attachment_fields()
        if isinstance(file := body.get(name), dict) and "sha256" in file and "base64" not in file
    }
    return parse(model, body | uploaded | {"kind": kind})


def _uploaded(field: str, reference: object, blobs: Blobs) -> Attachment:
    try:
        file = parse(_Uploaded, reference)
        return blobs.attachment(file.sha256, file.name)
    except InputError as error:
        raise InputError(f"{field}.{error.field}", *Text.of(error)) from None
