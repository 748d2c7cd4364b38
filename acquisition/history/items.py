"""What a history is made of. It can be pickled, and holds no log."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal, NamedTuple

from calc.messages import Text

Act = Literal[
    "read",
    "typed",
    "answered",
    "failed",
    "transcribed",
    "copied",
    "corrected",
    "redated",
    "remeasured",
    "confirmed",
    "voided",
    "undone",
    "skipped",
    "inserted",
    "moved",
    "removed",
    "opened",
    "amended",
]

ACTS: dict[Act, Text] = {
    "read": Text("Read by wire", "仪器读取"),
    "typed": Text("Typed", "手工输入"),
    "answered": Text("Filled in", "填写"),
    "failed": Text("Failed reading", "读数失败"),
    "transcribed": Text("Transcribed", "转录"),
    "copied": Text("Copied", "沿用"),
    "corrected": Text("Corrected", "更正"),
    "redated": Text("Re-dated", "更正日期"),
    "remeasured": Text("To be remeasured", "重测"),
    "confirmed": Text("Confirmed as right", "确认无误"),
    "voided": Text("Voided", "作废"),
    "undone": Text("Undone or restored", "撤销或恢复"),
    "skipped": Text("Skipped", "跳过"),
    "inserted": Text("Row inserted", "插入行"),
    "moved": Text("Row moved", "移动行"),
    "removed": Text("Row removed", "删除行"),
    "opened": Text("Job opened", "新建作业"),
    "amended": Text("Setup changed", "更改设置"),
}
# The work as it goes when nobody changes their mind.
PLAIN_ACTS: frozenset[Act] = frozenset(("read", "typed", "answered", "failed", "opened"))

# A value that is `unused` is not void, but the worksheet no longer asks for it. A confirmation has
# `lapsed` when it settles no doubt any more.
State = Literal["stands", "void", "remeasured", "undone", "unused", "lapsed"]
Offer = Literal["void", "undo", "restore"]


class Line(NamedTuple):
    """One value under its label. `changed_to` is what a correction or an amendment made of it."""

    label: Text
    value: Text
    changed_to: Text | None = None


class Deed(NamedTuple):
    """Who stored an entry, when and why. The time is that of the place where the job was opened."""

    seq: int
    time: datetime
    operator: str
    reason: str = ""


class Note(NamedTuple):
    """With a `deed`, it tells of something that was done to the entry later."""

    words: Text
    deed: Deed | None = None


@dataclass(frozen=True)
class Item:
    """One entry, or one action with the `count` entries that it stored.

    `key` is the step or row concerned. `title` leaves out `group`, the tank's name or the run's.
    """

    deed: Deed
    act: Act
    key: str
    group: Text | None
    title: Text
    lines: tuple[Line, ...] = ()
    notes: tuple[Note, ...] = ()
    instrument: str = ""
    state: State = "stands"
    offer: Offer | None = None
    has_frames: bool = False
    count: int = 1
    entries: tuple["Item", ...] = ()

    @property
    def name(self) -> Text:
        return self.title.about(self.group) if self.group else self.title


class History(NamedTuple):
    """A whole history, sorted for a record.

    `worksheet` has each step's values that stand, or else its skip, in the worksheet's order.
    """

    worksheet: tuple[tuple[Item, ...], ...] = ()
    unused: tuple[Item, ...] = ()
    voided: tuple[Item, ...] = ()
    changes: tuple[Item, ...] = ()


def verbatim(words: str) -> Text:
    return Text(words, words)


def joined(texts: list[Text], en: str = "; ", zh: str = "；") -> Text:
    return Text(en.join(text.en for text in texts), zh.join(text.zh for text in texts))
