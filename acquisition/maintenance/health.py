"""How one part of a station is doing, as /health and the doctor both say it."""

from datetime import datetime
from pathlib import Path
from typing import Literal, Self

from pydantic import BaseModel, Field

from acquisition.base import disk
from calc.messages import InputError, Text

State = Literal["ok", "warning", "fault"]


class PartHealth(BaseModel):
    name: str
    state: State = Field(description="warning: work can go on, but look into it. fault: something has failed")
    message: str
    message_zh: str

    @classmethod
    def of(cls, name: str, state: State, en: str, zh: str) -> Self:
        return cls(name=name, state=state, message=en, message_zh=zh)

    @classmethod
    def failed(cls, name: str, error: InputError) -> Self:
        return cls.of(name, "fault", *error.detail)


def backup_part(last: datetime | None, fault: Text | None) -> PartHealth:
    if fault:
        return PartHealth.of("backup", "fault", *fault)
    if last is None:
        return PartHealth.of("backup", "ok", "No backup has been made yet.", "尚无备份。")
    when = f"{last.astimezone():%Y-%m-%d %H:%M}"
    return PartHealth.of("backup", "ok", f"Last backup: {when}.", f"上次备份：{when}。")


def sync_part(enrolled: bool, last_sync: str | None, fault: Text | None, notice: Text | None) -> PartHealth:
    """A field station is often out of reach of its office, so a failing sync is only a warning."""
    if not enrolled:
        return PartHealth.of("sync", "ok", "Not enrolled with an office.", "未向办公室注册。")
    if trouble := notice or fault:
        return PartHealth.of("sync", "warning", *trouble)
    return PartHealth.of(
        "sync", "ok", f"Last sync: {last_sync or 'none'}.", f"上次同步：{last_sync or '无'}。"
    )


def disk_part(folder: Path) -> PartHealth:
    try:
        free = disk.free_bytes(folder)
    except OSError as error:
        en = f"The data folder cannot be reached ({error.strerror}). Check its disk."
        return PartHealth.of("disk", "fault", en, f"无法访问数据目录（{error.strerror}），请检查磁盘。")
    en, zh = f"The disk has {free // 10**6} MB free.", f"磁盘剩余 {free // 10**6} MB。"
    if free < disk.FULL_BYTES:
        en += " Readings cannot be stored once it is full. Free some space now."
        return PartHealth.of("disk", "fault", en, f"{zh}写满后读数将无法保存，请立即清理。")
    if free < disk.RESERVE_BYTES:
        en += " Large files are refused; readings are still stored. Free some space now."
        return PartHealth.of("disk", "warning", en, f"{zh}已停止接收大文件，读数仍可保存，请立即清理。")
    if free < disk.LOW_BYTES:
        return PartHealth.of("disk", "warning", f"{en} Free some space soon.", f"{zh}请尽快清理。")
    return PartHealth.of("disk", "ok", en, zh)
