"""Tanks and gaugings as they are asked for and shown."""

from typing import Any, Literal, Self

from pydantic import BaseModel, Field, model_validator

from acquisition.base.attachment import Sha256
from acquisition.base.inputs import Input, LengthMm, Name, labelled
from calc.messages import Finding, InputError
from calc.verdicts.verdict import Verdict


class UploadedFile(Input):
    name: Name
    sha256: Sha256


class ShipsTable(Input):
    """A ship's own capacity table. The three tables are each the name of an uploaded file."""

    name: Name = labelled("Tank", "舱名")
    table: Name = labelled("Capacity table", "舱容表")
    tank_material: Literal["carbon-steel", "stainless-steel"] = labelled(
        "Tank material", "舱体材料", "carbon-steel"
    )
    reference_height_mm: LengthMm | None = labelled("Reference height (mm)", "基准高度 (mm)", None, gt=0)
    length_unit: Literal["mm", "cm", "m"] | None = labelled("Unit of levels", "液位单位", None)
    volume_unit: Literal["L", "m3"] | None = labelled("Unit of volumes", "容量单位", None)
    trim_positive: Literal["by-stern", "by-head"] | None = labelled(
        "A positive trim is", "纵倾正值表示", None
    )
    list_positive: Literal["starboard", "port"] | None = labelled("A positive list is", "横倾正值表示", None)
    list_correction_unit: Literal["mm", "cm", "L", "m3"] | None = labelled(
        "Unit of list corrections", "横倾修正值单位", None
    )
    sheet: Name | None = labelled("Sheet of the capacity table", "舱容表所在工作表", None)
    trim_table: Name | None = labelled("File of trim corrections", "纵倾修正表文件", None)
    trim_sheet: Name | None = labelled("Sheet of trim corrections", "纵倾修正表所在工作表", None)
    list_table: Name | None = labelled("File of list corrections", "横倾修正表文件", None)
    list_sheet: Name | None = labelled("Sheet of list corrections", "横倾修正表所在工作表", None)


class TankUpload(Input):
    """Files from POST /files: job files with all that they name, zips of those, or a ship's `table`."""

    files: list[UploadedFile] = Field(min_length=1, max_length=200)
    ship: Name | None = labelled("Ship", "船名", None)
    table: ShipsTable | None = None


class Curve(BaseModel):
    """Upright, at 20 °C, thinned for drawing."""

    sounding_mm: list[float]
    volume_l: list[float]


class PreviewedTank(BaseModel):
    source: str
    kind: str
    name: str
    details: dict[str, str]
    simulated: bool
    passed: bool
    figures: dict[str, Any]
    findings: list[Finding]
    curve: Curve | None
    verdict: Verdict | None = None
    smallest_measurable_height_mm: float | None = None


class Refusal(BaseModel):
    source: str
    field: str
    detail: str
    detail_zh: str


class Preview(BaseModel):
    """`table_form` is the schema of `table`, given when there are spreadsheets and no job file."""

    tanks: list[PreviewedTank]
    refused: list[Refusal]
    spreadsheets: list[str]
    table_form: dict[str, Any] | None


class NewTank(Input):
    """A tank of a live job, a whole job file with its `kind`, or the `source` among `dropped` files.

    A job of one tank needs no `name`.
    """

    job: Name | None = labelled("Job id", "作业编号", None)
    name: Name | None = labelled("Tank", "舱名", None)
    file: dict[str, Any] | None = labelled("Or a job file", "或作业文件", None)
    dropped: TankUpload | None = labelled("Or uploaded files", "或已上传的文件", None)
    source: str = labelled("Which of them, as previewed", "预览中的来源文件", "")

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if [self.job, self.file, self.dropped].count(None) != 2:
            raise InputError(
                "job", "give either job or file, or else dropped", "请填写 job、file 或 dropped，三者取一"
            )
        return self


class TankConfirmation(BaseModel):
    """Voiding entry `seq` takes it back."""

    seq: int
    time: str
    operator: str
    place: str
    value: float
    reason: str


class TankSummary(BaseModel):
    """Voiding entry `seq` withdraws the tank. The verdict and the open `doubts` are today's."""

    id: str
    seq: int
    added: str
    kind: str
    name: str
    details: dict[str, str]
    job: str | None
    simulated: bool
    passed: bool
    figures: dict[str, Any]
    void_reason: str | None
    verdict: Verdict | None = None
    doubts: list[Finding] = []
    smallest_measurable_height_mm: float | None = None


class TankView(TankSummary):
    """POST a body that fits `gauging_form` to /tanks/{id}/gaugings; its `result` fits `gauging_result`."""

    findings: list[Finding]
    gauging_form: dict[str, Any]
    gauging_result: dict[str, Any]
    confirmations: list[TankConfirmation] = []


class Gauging(BaseModel):
    """`inputs` is the form as sent; `readings_mm` are corrected. `cites` are the log entries behind them.

    `result` is as it was given then. The verdicts, and the tank's open doubts, are today's.
    """

    seq: int
    tank: str
    time: str
    operator: str
    simulated: bool
    status: Literal["accepted", "remeasure", "void"]
    inputs: dict[str, Any]
    readings_mm: list[float]
    cites: list[int]
    result: dict[str, Any] | None
    findings: list[Finding]
    void_reason: str | None
    verdict: Verdict | None = None
    tank_verdict: Verdict | None = None
    tank_doubts: list[Finding] = []
