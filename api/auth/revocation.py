"""What becomes of a request that is under way when its tablet is revoked or its session ends."""

import asyncio
from collections.abc import Callable
from contextlib import suppress

from starlette.types import ASGIApp, Message, Receive, Scope, Send

REVOCATION_CHECK_S = 0.2


def receive_while(valid: Callable[[], bool], receive: Receive) -> Receive:
    """A body held back until after the revocation must not be stored."""

    async def receive_while_valid() -> Message:
        message = await receive()
        return message if valid() else {"type": "http.disconnect"}

    return receive_while_valid


async def serve_while(
    valid: Callable[[], bool], app: ASGIApp, scope: Scope, receive: Receive, send: Send
) -> None:
    """Only an event stream is cut.

    A write is never stopped half way, nor a download passed off as whole.
    """
    streaming = False

    def cut_off() -> bool:
        return streaming and not valid()

    async def send_while_valid(message: Message) -> None:
        nonlocal streaming
        if message["type"] == "http.response.start":
            streaming = dict(message["headers"]).get(b"content-type", b"").startswith(b"text/event-stream")
        elif not message.get("more_body"):
            streaming = False
        elif cut_off():
            return
        await send(message)

    serving = asyncio.ensure_future(app(scope, receive, send_while_valid))
    try:
        while not serving.done() and not cut_off():
            await asyncio.wait([serving], timeout=REVOCATION_CHECK_S)
    finally:
        serving.cancel()
    with suppress(asyncio.CancelledError):
        await serving
    if cut_off():
        await send({"type": "http.response.body"})
