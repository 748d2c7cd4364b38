"""How one part of a station is doing, as /health and the doctor both say it."""

from datetime import datetime
from typing import Literal, Self

from pydantic import BaseModel, Field

from calc.messages import InputError, Text

State = Literal["ok", "warning", "fault"]


class Part(BaseModel):
    name: str
    state: State = Field(description="warning: work can go on, but look into it. fault: something has failed")
    message: str
    message_zh: str

    @classmethod
    def of(cls, name: str, state: State, en: str, zh: str) -> Self:
        return cls(name=name, state=state, message=en, message_zh=zh)

    @classmethod
    def failed(cls, name: str, error: InputError) -> Self:
        where = f"{error.field}：" if error.field else ""
        return cls.of(name, "fault", str(error), where + error.message_zh)


def backup_part(last: datetime | None, fault: Text | None) -> Part:
    if fault:
        return Part.of("backup", "fault", *fault)
    if last is None:
        return Part.of("backup", "ok", "No backup has been made yet.", "尚无备份。")
    when = f"{last.astimezone():%Y-%m-%d %H:%M}"
    return Part.of("backup", "ok", f"Last backup: {when}.", f"上次备份：{when}。")


def sync_part(enrolled: bool, last_sync: str | None, fault: Text | None, notice: Text | None) -> Part:
    """A field station is often out of reach of its office, so a failing sync is only a warning."""
    if not enrolled:
        return Part.of("sync", "ok", "Not enrolled with an office.", "未向办公室注册。")
    if trouble := notice or fault:
        return Part.of("sync", "warning", *trouble)
    return Part.of("sync", "ok", f"Last sync: {last_sync or 'none'}.", f"上次同步：{last_sync or '无'}。")
