"""What a crew can do to a worksheet besides entering the next value. A `key` names a step, row or tank."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from acquisition.base.inputs import NOT_BOOL, Input, Name, Number
from acquisition.timekeeping.comparing import CalendarTime
from calc.messages import InputError

Key = Annotated[str, Field(max_length=200)]
Seq = Annotated[int, Field(ge=1, le=2**62), NOT_BOOL]


class CellValue(Input):
    """`values` follows the step's form. `is_mean`: a transcribed length that is the mean of its pair."""

    key: Key
    values: dict[str, Any] = Field(default_factory=dict)
    is_mean: bool = False


class Enter(Input):
    """Several typed values, all or none. A length takes two, one after the other."""

    action: Literal["enter"]
    cells: list[CellValue] = Field(min_length=1, max_length=2000)
    transcribed: bool = False


class Correct(Input):
    """Mends what was typed. The measurement keeps its time and its instrument's certificate.

    `values` has the fields that change, for each of the step's entries: two for a pair. With `seqs`, it is
    refused if those are no longer the step's entries.
    """

    action: Literal["correct"]
    key: Key
    reason: Name
    values: list[dict[str, Any]] = Field(min_length=1, max_length=2)
    seqs: list[Seq] | None = Field(None, max_length=2)


class Remeasure(Input):
    """Sets a step's readings aside, so that it is due again."""

    action: Literal["remeasure"]
    key: Key
    reason: Name


class Confirm(Input):
    """Settles a doubt by vouching for its value. `key` is the finding's cell, and `value` its doubt's."""

    action: Literal["confirm"]
    key: Key
    value: Number
    reason: Name


class Redate(Input):
    """Gives the true `time` of the entry `seq`. The rest of its sitting moves with it.

    A time with no zone is that of the place where the job was opened.
    """

    action: Literal["redate"]
    seq: Seq
    time: CalendarTime
    reason: Name


class Skip(Input):
    """Says that a step or a row cannot be done."""

    action: Literal["skip"]
    key: Key
    reason: Name


class Void(Input):
    """Removes one entry, or all that stands for a step, a row or a tank."""

    action: Literal["void"]
    key: Key | None = None
    seq: Seq | None = None
    reason: Name

    @model_validator(mode="after")
    def _names_one(self) -> Self:
        if bool(self.key) == bool(self.seq):
            raise InputError("key", "give either key or seq", "key 与 seq 应填且只填其一")
        return self


class Undo(Input):
    """Takes back the action that stored an entry, with all that it stored. Undoing a void restores."""

    action: Literal["undo"]
    seq: Seq
    reason: Name


class Insert(Input):
    """Adds a row to the table `key`, `after` the row with that key, or first."""

    action: Literal["insert"]
    key: Key
    after: Key | None = None


class Move(Input):
    action: Literal["move"]
    key: Key
    after: Key | None = None


class Copy(Input):
    """Begins the row or tank `key` from `from_key`. With both empty, begins the job from `from_job`."""

    action: Literal["copy"]
    key: Key = ""
    from_key: Key = ""
    from_job: Key | None = None
    mirrored: bool = False
    name: Name | None = None


Action = Annotated[
    Enter | Correct | Remeasure | Confirm | Redate | Skip | Void | Undo | Insert | Move | Copy,
    Field(discriminator="action"),
]
