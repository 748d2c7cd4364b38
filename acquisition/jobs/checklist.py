"""Conditions that a regulation asks the technician to confirm."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

from pydantic import create_model

from acquisition.base.inputs import Input, labelled
from acquisition.jobs.steps import Prompt
from calc.messages import Finding, Text
from calc.messages.sorting import concerns

# Rain is no fault of the car, and must not read as one.
_NOT_MET = {"item": Text("Not met", "不符合"), "measurement": Text("Condition not met", "条件未满足")}
_CODE = "condition-not-met"


class Check(NamedTuple):
    clause: str
    en: str
    zh: str

    @property
    def text(self) -> Text:
        return Text(self.en, self.zh)


class Checklist:
    """Every item must be answered; each "no" is a finding under its clause."""

    def __init__(self, title: Text, clause: str, checks: Mapping[str, Check]) -> None:
        instruction = Text("Answer each item as you find it.", "请逐项如实确认。")
        self.prompt = Prompt(title, instruction, clause)
        self._checks = checks

    @cached_property
    def form(self) -> type[Input]:
        fields: dict[str, Any] = {name: (bool, labelled(*check.text)) for name, check in self._checks.items()}
        return create_model("Checklist", __base__=Input, **fields)

    def findings(self, answers: Input) -> list[Finding]:
        return [
            Finding(_CODE, check.clause, "error", *check.text.about(_NOT_MET[concerns(_CODE, check.clause)]))
            for name, check in self._checks.items()
            if not getattr(answers, name)
        ]
