"""Tanks and gaugings as they are asked for and shown."""

from typing import Any, Literal, Self

from pydantic import BaseModel, model_validator

from acquisition.inputs import Input, Name, labelled
from calc.messages import Finding, InputError


class NewTank(Input):
    """A tank of a live job, or a whole job file with its `kind`. A job of one tank needs no `name`."""

    job: Name | None = labelled("Job id", "作业编号", None)
    name: Name | None = labelled("Tank", "舱名", None)
    file: dict[str, Any] | None = labelled("Or a job file", "或作业文件", None)

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if (self.job is None) == (self.file is None):
            raise InputError("job", "give either job or file", "请填写 job 或 file，二者取一")
        return self


class TankSummary(BaseModel):
    """Voiding entry `seq` withdraws the tank."""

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


class TankView(TankSummary):
    """POST a body that fits `gauging_form` to /tanks/{id}/gaugings; its `result` fits `gauging_result`."""

    findings: list[Finding]
    gauging_form: dict[str, Any]
    gauging_result: dict[str, Any]


class Gauging(BaseModel):
    """`inputs` is the form as sent; `readings_mm` are corrected. `cites` are the log entries behind them."""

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
