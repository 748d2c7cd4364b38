"""Sections from a total station's own file, drawn for a look before they count."""

from typing import Any

from pydantic import Field

from acquisition.base.attachment import Attachment
from acquisition.base.inputs import Input, Name, labelled
from acquisition.jobs.plan import Track
from acquisition.jobs.steps import Prompt
from acquisition.kinds.ship_tank_geometric.forms import TankSurveyForm
from acquisition.kinds.ship_tank_geometric.outline import MeasuredSection
from acquisition.kinds.ship_tank_geometric.prompts import CLAUSE
from acquisition.kinds.ship_tank_geometric.survey_layout import (
    JobSurveyLayout,
    SurveyLayout,
    lay_out,
    summary,
)
from acquisition.log.blobs import Blobs
from calc.messages import Text

_CHOOSE = Prompt(
    Text("The survey file", "测量数据文件"),
    Text(
        "Choose the total station's file, and say how the ship lies in it. The origin is where the aft "
        "bulkhead "
        "meets the datum bulkhead, at the level of the tank's lowest point. A preview follows.",
        "选择全站仪导出的文件，并说明船体坐标系。原点为舱后壁与横向基准舱壁在舱底最低点所在平面上的交点。"
        "下一步将显示预览。",
    ),
    CLAUSE,
)


class _Upload(Input):
    sha256: str = Field(
        pattern="^[0-9a-f]{64}$",
        title="Survey file",
        json_schema_extra={"title_zh": "测量数据文件", "format": "file"},
    )
    name: Name = labelled("File name", "文件名", "survey")


class SurveyUpload(SurveyLayout, _Upload):
    pass


class FileSurvey:
    """`sections` are there to be drawn at once; `fields` stay empty until they are accepted."""

    def __init__(self, track: Track, key: str, tank: TankSurveyForm, blobs: Blobs) -> None:
        self.sections: list[MeasuredSection] = []
        self.fields: dict[str, Any] | None = None

        def parts(upload: SurveyUpload) -> tuple[Attachment, JobSurveyLayout]:
            told = upload.model_dump(exclude={"sha256", "name"})
            layout = JobSurveyLayout(**told, origin_y_mm=tank.datum_y_mm)
            return blobs.attachment(upload.sha256, upload.name), layout

        def check(upload: SurveyUpload) -> None:
            lay_out(*parts(upload))

        chosen = track.form(f"{key}.survey_file", _CHOOSE, SurveyUpload, check=check)
        if chosen is None:
            return
        file, layout = parts(chosen.data)
        laid_out = lay_out(file, layout)
        self.sections = laid_out.sections
        # Keyed by the entry, so that accepting one file never accepts the next, nor a corrected layout.
        answered = track.record.correction(chosen.entry) or chosen.entry
        if track.confirm(f"{key}.survey_preview.{answered.seq}", _preview(summary(laid_out))):
            self.fields = {"survey_file": file, "survey_layout": layout}


def _preview(found: Text) -> Prompt:
    return Prompt(
        Text("Preview of the sections", "剖面预览"),
        Text(
            f"{found.en} Look at each section: port must be on the left. If not, correct the last step.",
            f"{found.zh}请逐个查看剖面图，左舷应在左侧。如有误，请更正上一步。",
        ),
        CLAUSE,
    )
