"""Every error in one shape: RFC 9457 problem details, in English and Chinese, naming the field."""

from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from acquisition.base.errors import ConflictError, NotFoundError, StorageError, UntrustedError
from acquisition.base.inputs import explain
from acquisition.job_files.plain_words import plain
from calc.messages import InputError, Text

MEDIA_TYPE = "application/problem+json"
MAX_BODY_MB = 32
MAX_ERRORS_LISTED = 20

_STATUSES = ((UntrustedError, 403), (NotFoundError, 404), (ConflictError, 409), (StorageError, 503))
_HTTP_REFUSALS = {
    400: Text(
        "The body cannot be read; send JSON in UTF-8.", "无法读取请求内容，请以 UTF-8 编码的 JSON 发送。"
    ),
    404: Text("There is no such address; /docs lists them all.", "没有这个地址，全部地址见 /docs。"),
    405: Text("This address does not take that method; see /docs.", "此地址不支持该请求方法，见 /docs。"),
    413: Text(
        f"The body is larger than {MAX_BODY_MB} MB; send less at a time.",
        f"请求内容超过 {MAX_BODY_MB} MB，请减少单次发送的内容。",
    ),
}


class Complaint(BaseModel):
    field: str = Field(description="The field, row or header at fault; empty if there is none")
    detail: str = Field(description="The cause and the remedy, led by the field")
    detail_zh: str = Field(description="The cause and the remedy in Chinese, in a technician's words")


class Problem(Complaint):
    type: str
    title: str
    status: int
    errors: list[Complaint] | None = Field(None, description="Each complaint, where there are several")


def problem_response(
    status: int,
    errors: Sequence[InputError],
    headers: Mapping[str, str] | None = None,
    request: Request | None = None,
) -> Response:
    """A `request` with the header `Wording: plain` gets its English in a technician's words too."""
    is_plain = request is not None and request.headers.get("Wording") == "plain"
    complaints = [_complaint(error, is_plain) for error in errors[:MAX_ERRORS_LISTED]]
    problem = Problem(
        type="about:blank",
        title=HTTPStatus(status).phrase,
        status=status,
        errors=complaints if len(complaints) > 1 else None,
        **complaints[0].model_dump(),
    )
    return Response(problem.model_dump_json(exclude_none=True), status, headers, MEDIA_TYPE)


def refusal(status: int, error: InputError, headers: Mapping[str, str] | None = None) -> Response:
    return problem_response(status, [error], headers)


def _complaint(error: InputError, is_plain: bool) -> Complaint:
    # What is quoted from a request may hold a lone surrogate, which UTF-8 cannot carry.
    field, words, words_zh, detail = (
        text.encode(errors="replace").decode() for text in (error.field, *plain(error), str(error))
    )
    return Complaint(field=field, detail=words if is_plain else detail, detail_zh=words_zh)


async def _refused(request: Request, error: InputError) -> Response:
    return problem_response(
        next((status for kind, status in _STATUSES if isinstance(error, kind)), 422), [error], request=request
    )


async def _invalid(request: Request, invalid: RequestValidationError) -> Response:
    if isinstance(invalid.body, bytes) and invalid.body:
        wrong_type = InputError("Content-Type", "must be application/json", "应为 application/json")
        return problem_response(422, [wrong_type])
    # A misspelt field goes first: it explains the rest.
    errors = sorted(invalid.errors(), key=lambda error: error["type"] != "extra_forbidden")
    return problem_response(
        422,
        [explain({**error, "loc": _location(error)}) for error in errors[:MAX_ERRORS_LISTED]],
        request=request,
    )


def _location(error: Mapping[str, Any]) -> Sequence[str | int]:
    """Drops FastAPI's leading "body" or "query", unless the fault is in the body as a whole."""
    location: Sequence[str | int] = error["loc"]
    if error["type"] == "json_invalid":
        return location[:1]
    names_its_field = getattr(error.get("ctx", {}).get("error"), "field", "")
    return location[1:] if location[1:] or names_its_field else location


async def _http_refusal(request: Request, error: HTTPException) -> Response:
    words = _HTTP_REFUSALS.get(error.status_code, Text(error.detail, f"请求被拒绝（{error.detail}）"))
    return problem_response(error.status_code, [InputError("", *words)], error.headers)


async def _unexpected(request: Request, error: Exception) -> Response:
    fault = InputError(
        "",
        "Tankside itself failed. Look whether the step was stored before repeating it, "
        "and report the service's error output.",
        "Tankside 内部出错。重试前请先查看该步骤是否已保存，并报告服务的错误输出。",
    )
    # The server drops the connection after a fault; saying so keeps a client from reusing it.
    return problem_response(500, [fault], {"Connection": "close"})


class _BodyLimit:
    """FastAPI has a limit of its own, but that one answers in plain text."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        received_bytes = 0

        async def receive_within_limit() -> Message:
            nonlocal received_bytes
            message = await receive()
            received_bytes += len(message.get("body", b""))
            if received_bytes > MAX_BODY_MB * 1_000_000 and not scope.get("streams_body"):
                raise HTTPException(413)
            return message

        await self._app(scope, receive_within_limit, send)


def answer_errors_as_problems(app: FastAPI) -> None:
    app.exception_handler(InputError)(_refused)
    app.exception_handler(RequestValidationError)(_invalid)
    app.exception_handler(HTTPException)(_http_refusal)
    app.exception_handler(Exception)(_unexpected)
    app.add_middleware(_BodyLimit)
    describe_routes = app.openapi

    def describe_with_problems() -> dict[str, Any]:
        description = describe_routes()
        problem = Problem.model_json_schema(ref_template="#/components/schemas/{model}")
        schemas = description.setdefault("components", {}).setdefault("schemas", {})
        schemas.update(problem.pop("$defs"), Problem=problem)
        return description

    app.openapi = describe_with_problems  # type: ignore[method-assign]


_CONTENT = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
PROBLEM_RESPONSES: dict[int | str, dict[str, Any]] = {
    "4XX": {
        "description": "Refused, with nothing stored: 404 unknown, 409 not possible now, 413 too large, "
        "422 bad input",
        "content": _CONTENT,
    },
    "5XX": {"description": "503 the log cannot be written or read, 500 a fault", "content": _CONTENT},
}
