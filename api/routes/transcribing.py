"""Rows from a spreadsheet, turned into cells of a worksheet."""

from typing import Annotated, Literal, Self

from fastapi import APIRouter
from fastapi.responses import StreamingResponse
from pydantic import Base64Bytes, BaseModel, Field, model_validator

from acquisition.base.inputs import Input
from acquisition.formats.text import decode
from acquisition.formats.workbook import table_text
from acquisition.jobs.actions import Key
from acquisition.kinds.ship_tank_geometric.transcribing.pasted import in_users_words
from acquisition.kinds.ship_tank_geometric.transcribing.preview import Transcription, Words, worded
from acquisition.kinds.ship_tank_geometric.transcribing.tables import PasteTable
from api.auth.access import FOR_FIELD
from api.http.dependencies import StationDep
from api.http.downloads import download
from api.http.idempotency import WriteDep
from calc.messages import InputError

router = APIRouter(prefix="/jobs/{id}/tables/{key}", tags=["jobs"], dependencies=FOR_FIELD)


class PastedTable(Input):
    """Either `text`, or a CSV file or workbook. `answers` are to the questions of an earlier preview."""

    text: Annotated[str, Field(max_length=1_000_000)] | None = None
    file_base64: Base64Bytes | None = None
    answers: dict[Key, Key] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if (self.text is None) == (self.file_base64 is None):
            raise InputError(
                "text", "give either `text` or `file_base64`", "`text` 与 `file_base64` 应填且只填其一"
            )
        return self

    def table(self) -> str:
        with in_users_words():
            if self.file_base64 is None:
                return decode((self.text or "").encode(errors="replace"), "")
            return table_text(self.file_base64, "")


class Headings(BaseModel):
    items: list[Words]


@router.get("/headings")
def list_headings(id: str, key: str, station: StationDep) -> Headings:
    """The usual headings of rows pasted into this table. Refused, with the cause, if it takes none."""
    headings = PasteTable(station.jobs.get(id), key).headings()
    return Headings(items=[Words(**worded(each)) for each in headings])


@router.get("/template", response_class=StreamingResponse, responses={200: {"content": {"text/csv": {}}}})
def download_template(
    id: str, key: str, station: StationDep, lang: Literal["zh", "en"] = "zh"
) -> StreamingResponse:
    """Those headings as a CSV file to fill in."""
    table = PasteTable(station.jobs.get(id), key)
    # Excel reads UTF-8 only after a byte order mark.
    content = (",".join(getattr(each, lang) for each in table.headings()) + "\r\n").encode("utf-8-sig")
    return download([content], len(content), f"{getattr(table.title, lang)}.csv", "text/csv")


@router.post("/transcription")
def preview_transcription(
    id: str, key: str, body: PastedTable, station: StationDep, write: WriteDep
) -> Transcription:
    """What a pasted table would add, and the cells that add it. Stores nothing."""
    return PasteTable(station.jobs.get(id), key).transcribe(body.table(), body.answers)
