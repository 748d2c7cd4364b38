"""What a pasted table would add to the worksheet, and what must be asked first."""

from collections.abc import Mapping
from typing import Any, Literal

from pydantic import BaseModel, Field

from acquisition.jobs.actions import CellValue
from calc.messages import InputError, Text

LineState = Literal["new", "there", "clash", "left-out"]


class Words(BaseModel):
    text: str
    text_zh: str


class Choice(Words):
    value: str


class Question(Words):
    """What the table leaves open. Send one choice's `value` under `name` in `answers`."""

    name: str
    choices: list[Choice]
    answer: str | None


class ColumnRead(Words):
    heading: str


class Line(Words):
    """`there`: the worksheet has it already. `clash`: the worksheet has something else."""

    row: int
    state: LineState


class Place(Words):
    lines: list[Line] = Field(default_factory=list)


class Transcription(BaseModel):
    """`cells` go to /changes, to `enter` as `transcribed`. There are none while a question is unanswered."""

    questions: list[Question] = Field(default_factory=list)
    columns: list[ColumnRead] = Field(default_factory=list)
    places: list[Place] = Field(default_factory=list)
    warnings: list[Words] = Field(default_factory=list)
    notes: list[Words] = Field(default_factory=list)
    to_do: list[Words] = Field(default_factory=list)
    cells: list[CellValue] = Field(default_factory=list)


class UnansweredError(Exception):
    """Reading stops at a question, rather than guess."""


class Preview:
    def __init__(self, answers: Mapping[str, str]) -> None:
        self.shown = Transcription()
        self._answers = answers

    def ask(self, name: str, question: Text, choices: Mapping[str, Text]) -> str:
        answer = self._answers.get(name) if self._answers.get(name) in choices else None
        offered = [Choice(value=value, **worded(text)) for value, text in choices.items()]
        if all(each.name != name for each in self.shown.questions):
            self.shown.questions.append(
                Question(name=name, choices=offered, answer=answer, **worded(question))
            )
        if answer is None:
            raise UnansweredError
        return answer

    def place(self, title: Text) -> Place:
        self.shown.places.append(Place(**worded(title)))
        return self.shown.places[-1]

    def warn(self, text: Text) -> None:
        _add(self.shown.warnings, text)

    def note(self, text: Text) -> None:
        _add(self.shown.notes, text)

    def leave_to_do(self, text: Text) -> None:
        _add(self.shown.to_do, text)


def worded(text: Text) -> dict[str, Any]:
    return {"text": text.en, "text_zh": text.zh}


def joined(*texts: Text, by: str = " · ") -> Text:
    return Text(by.join(each.en for each in texts), by.join(each.zh for each in texts))


def verbatim(text: str) -> Text:
    return Text(text, text)


def numbered(label: Text, number: int) -> Text:
    return Text(*(words.format(n=number) for words in label))


def figure(value: float) -> str:
    return f"{round(value, 3) + 0.0:.3f}".rstrip("0").rstrip(".")


def at_row(row: int, why: Text, heading: str = "") -> Text:
    where = Text(f"Row {row}", f"第 {row} 行")
    return why.about(
        Text(f"{where.en}, column “{heading}”", f"{where.zh}“{heading}”列") if heading else where
    )


def refused(row: int, why: Text, heading: str = "") -> InputError:
    return InputError("", *at_row(row, why, heading))


def _add(texts: list[Words], text: Text) -> None:
    if (words := Words(**worded(text))) not in texts:
        texts.append(words)
