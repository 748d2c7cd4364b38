"""What the readers of scan files share."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from calc.messages import InputError, Text

BLOCK_POINTS = 200_000
MAX_SET_UPS = 1000

Xyz = tuple[float, float, float]


class Block(NamedTuple):
    """Points as a reader found them. A row that the file marks invalid holds NaN."""

    set_up: int
    points: NDArray[np.float64]
    share_read: float
    origin: Xyz | None = None
    ids: NDArray[np.str_] | None = None


@dataclass
class ScanReport:
    """Filled in while a file is read. `unit_m` is the file's unit in metres, where the file states it."""

    format: str = ""
    unit_m: float | None = None
    points: int = 0
    dropped: int = 0
    notes: list[Text] = field(default_factory=list)


def damaged(where: str, en: str, zh: str) -> InputError:
    return InputError(
        where,
        f"is damaged or cut short: {en}; copy or export it again",
        f"文件已损坏或不完整：{zh}，请重新复制或导出",
    )


def too_few(name: str, found: int, stated: int) -> InputError:
    return damaged(
        name, f"it states {stated:,} points and holds {found:,}", f"应有 {stated} 个点，实有 {found} 个"
    )


def too_many_set_ups(name: str) -> InputError:
    return InputError(
        name,
        f"holds more than the limit of {MAX_SET_UPS:,} scans; export one tank at a time",
        f"测站数超过 {MAX_SET_UPS} 的上限，请逐舱导出",
    )


def needs_extra(name: str, form: str) -> InputError:
    return InputError(
        name,
        f"is {form}, which needs the scan extra. Install it with python deploy/run.py install-scan (with "
        'pip: pip install ".[scan]"), or export the scan as TXT, PTS or PLY',
        f"读取 {form} 文件需要点云扩展。请运行 python deploy/run.py install-scan 安装，"
        "或将点云导出为 TXT、PTS 或 PLY",
    )
