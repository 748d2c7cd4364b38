"""A request whose body is a file too large to hold in memory."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import Depends, Header, HTTPException, Request
from fastapi.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect

from acquisition.base.disk import too_large
from acquisition.log.blobs import MAX_UPLOAD_BYTES, Upload
from api.http.dependencies import StationDep
from api.http.idempotency import Write, begin_write
from calc.messages import InputError

BYTES = "application/octet-stream"
RAW: dict[str, Any] = {"content": {BYTES: {"schema": {"type": "string", "format": "binary"}}}}
RAW_BODY = {"requestBody": RAW | {"required": True}}


@dataclass
class IncomingFile:
    request: Request
    station: StationDep
    key: Annotated[str | None, Header(alias="Idempotency-Key", min_length=1, max_length=255)] = None
    operator: Annotated[str, Header(alias="Operator")] = ""

    @asynccontextmanager
    async def received(self) -> AsyncIterator[tuple[Upload, Write]]:
        headers = self.request.headers
        if headers.get("content-type", "").lower().startswith("multipart/"):
            raise InputError(
                "Content-Type",
                "send the file itself as the body, not a form",
                "请直接发送文件内容，不要用表单",
            )
        if int(headers.get("content-length", 0)) > MAX_UPLOAD_BYTES:
            raise too_large("body", MAX_UPLOAD_BYTES)
        # The limit on JSON bodies is not for this one, which goes to the disk as it comes.
        self.request.scope["streams_body"] = True
        with self.station.blobs.receiving() as upload:
            try:
                async for chunk in self.request.stream():
                    await run_in_threadpool(upload.write, chunk)
            except ClientDisconnect:
                raise HTTPException(400) from None

            # A retry is told by its body, for which its hash stands in.
            async def hash_as_body() -> dict[str, Any]:
                return {"type": "http.request", "body": upload.sha256.encode()}

            yield (
                upload,
                await begin_write(
                    Request(self.request.scope, hash_as_body), self.station, self.key, self.operator
                ),
            )


IncomingFileDep = Annotated[IncomingFile, Depends()]
