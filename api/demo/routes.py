"""The routes that exist only in the demo."""

import re
from collections.abc import Mapping
from typing import Any

from fastapi import APIRouter
from pydantic import BaseModel
from starlette.concurrency import run_in_threadpool
from starlette.types import ASGIApp, Receive, Scope, Send

from acquisition.base.errors import NotFoundError
from acquisition.base.inputs import Input, Name
from api.auth.access import FOR_FIELD
from api.demo.act import Comparison, Json
from api.demo.show import Mode, Show, open_step
from api.http.idempotency import WriteDep

Shows = Mapping[str, Show]

_STEP_PATH = re.compile(r"/api/v1/jobs/([^/]+)/steps/([^/]+)")


class ModeChoice(Input):
    mode: Mode


class NewShow(ModeChoice):
    kind: Name


class ShowView(BaseModel):
    """`refusal` is why the player handed the job over. `truth` is filled once the job is complete."""

    kind: str
    job_kind: str
    job: str | None
    mode: Mode
    complete: bool
    refusal: dict[str, Any] | None
    truth: list[Comparison]


class ShowPage(BaseModel):
    items: list[ShowView]


class Advice(BaseModel):
    """`values` is a right body for the step, or null if the site has nothing for it."""

    key: str
    title: str
    title_zh: str
    note: str | None
    note_zh: str | None
    values: dict[str, Any] | None


class Hint(Advice):
    """`instead` is another open step that the site calls for first."""

    instead: Advice | None


def demo_router(shows: Shows) -> APIRouter:
    router = APIRouter(prefix="/demo", tags=["demo"], dependencies=FOR_FIELD)

    def running(job_id: str) -> Show:
        if show := _show_of(shows, job_id):
            return show
        raise NotFoundError(
            "id",
            "the demo runs only the latest job that it opened of each kind; start a new one",
            "演示只运行每类作业中最新开始的一个，请重新开始",
        )

    @router.get("")
    def list_shows() -> ShowPage:
        """Each kind of job that has a simulated site, and the job now running there."""
        return ShowPage(items=[_view(show) for show in shows.values()])

    @router.post("/jobs")
    def open_demo_job(body: NewShow, write: WriteDep) -> ShowView:
        """Opens a job on a fresh site. The kind's previous job stays on record, and loses the site."""
        if body.kind not in shows:
            choices = ", ".join(shows)
            raise NotFoundError("kind", f"must be one of {choices}", f"应为以下之一：{choices}")
        show = shows[body.kind]
        write.once(lambda author: show.open(body.mode, author))
        return _view(show)

    @router.post("/jobs/{id}/mode")
    def set_demo_mode(id: str, body: ModeChoice, write: WriteDep) -> ShowView:
        """Hands the job to the player, or takes it over."""
        show = running(id)
        show.set_mode(body.mode)
        return _view(show)

    @router.get("/jobs/{id}/steps/{key}")
    def get_hint(id: str, key: str) -> Hint:
        """What is happening on site at an open step, and what a hand instrument shows."""
        show = running(id)
        job = show.follow()
        step, wanted = open_step(job, key), show.act.choose(job)
        if step is None:
            raise NotFoundError("key", "this step is not open", "此步骤当前不可输入")
        instead = _advice(show, job, wanted) if wanted and wanted["key"] != key else None
        return Hint(**_advice(show, job, step).model_dump(), instead=instead)

    return router


class SiteFirst:
    """Middleware: the laser is aimed and the water poured before a step is entered, however quick
    the user.
    """

    def __init__(self, app: ASGIApp, shows: Shows) -> None:
        self._app, self._shows = app, shows

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        entering = scope.get("method") == "POST" and _STEP_PATH.fullmatch(scope["path"])
        if entering and (show := _show_of(self._shows, entering[1])):
            await run_in_threadpool(show.prepare, entering[2])
        await self._app(scope, receive, send)


def _show_of(shows: Shows, job_id: str) -> Show | None:
    return next((show for show in shows.values() if show.job_id == job_id), None)


def _view(show: Show) -> ShowView:
    job = show.job() if show.job_id else None
    complete = job is not None and job["status"] == "complete"
    return ShowView(
        kind=show.act.kind,
        job_kind=show.job_kind,
        job=job["id"] if job else None,
        mode=show.mode,
        complete=complete,
        refusal=show.refusal,
        truth=list(show.act.truth(job)) if job and complete else [],
    )


def _advice(show: Show, job: Json, step: Json) -> Advice:
    note, note_zh = show.act.note(job, step) or (None, None)
    titles = {name: step[name] for name in ("key", "title", "title_zh")}
    return Advice(**titles, note=note, note_zh=note_zh, values=show.answer(job, step))
