"""What every reader fills in, and the reduction of shots to points."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from firmware_bridge.base.sample import ReadError, Words
from firmware_bridge.base.words import brief

MAX_POINTS = 200_000
FOOT_M = 0.3048
_FARTHEST_M = 1e9
_NUMBER = re.compile(r"[-+]?(\d{1,20}(\.\d{0,20})?|\.\d{1,20})", re.ASCII)

Order = Literal["east-north", "north-east"]


class SurveyFileError(ValueError):
    """`line` counts from 1, and is 0 for the file as a whole."""

    def __init__(self, message: str, message_zh: str, line: int = 0) -> None:
        super().__init__(message)
        self.message, self.message_zh, self.line = message, message_zh, line


class SurveyPoint(NamedTuple):
    id: str
    east_m: float
    north_m: float
    height_m: float | None


@dataclass
class Survey:
    """A file's stored points and its reduced shots, each in file order."""

    format: str
    stored: list[SurveyPoint] = field(default_factory=list)
    reduced: list[SurveyPoint] = field(default_factory=list)
    notes: list[Words] = field(default_factory=list)
    # Where the file leaves these open, `stored` is as written: the first column as east, numbers as metres.
    # "usual": the format has a custom, which files can depart from.
    order: Literal["stated", "usual", "open"] = "stated"
    unit_stated: bool = True
    shots_without_distance: int = 0
    # Why the shots cannot be reduced. The stored points are still good.
    unreducible: SurveyFileError | None = None
    # Set-ups that had shots but no coordinates, and so reduce from 0, 0, 0.
    unplaced_set_ups: int = 0
    placed_set_ups: int = 0
    _by_id: dict[str, SurveyPoint] = field(default_factory=dict, repr=False)

    def store(self, name: str, east_m: float, north_m: float, height_m: float | None) -> SurveyPoint:
        point = SurveyPoint(point_id(name), east_m, north_m, height_m)
        self._by_id[point.id] = _add(self.stored, point)
        return point

    def note_once(self, words: Words) -> None:
        if words not in self.notes:
            self.notes.append(words)

    def find(self, name: str) -> SurveyPoint | None:
        """The point last stored under this name."""
        return self._by_id.get(point_id(name))


class Station:
    """Where the instrument stands. Heights and orientation hold until the file changes them."""

    def __init__(self, survey: Survey) -> None:
        self.instrument_m = self.target_m = 0.0
        self._survey = survey
        self.set_up(None)

    def set_up(self, at: SurveyPoint | None) -> None:
        self.at, self.orientation_deg, self._counted = at, 0.0, False

    def shoot(self, name: str, hz_deg: float, zenith_deg: float, slope_m: float | None) -> None:
        zenith_rad, slope_m = math.radians(zenith_deg), slope_m or 0.0
        if slope_m < 0 or not 0 <= zenith_deg <= 360:
            raise damaged(f"{brief(slope_m, 3)} m, {brief(zenith_deg)}°")
        self.shoot_level(name, hz_deg, slope_m * math.sin(zenith_rad), slope_m * math.cos(zenith_rad))

    def shoot_level(self, name: str, hz_deg: float, level_m: float | None, rise_m: float | None) -> None:
        """`rise_m` runs from the instrument's centre to the target."""
        survey = self._survey
        if level_m is None or not (level_m or rise_m):
            survey.shots_without_distance += 1
            return
        if not self._counted:
            survey.placed_set_ups += self.at is not None
            survey.unplaced_set_ups += self.at is None
            self._counted = True
        _, east_m, north_m, ground_m = self.at or SurveyPoint("", 0, 0, 0)
        azimuth_rad = math.radians(hz_deg + self.orientation_deg)
        height_m = None if rise_m is None else (ground_m or 0) + self.instrument_m + rise_m - self.target_m
        east_m += level_m * math.sin(azimuth_rad)
        north_m += level_m * math.cos(azimuth_rad)
        _add(survey.reduced, SurveyPoint(point_id(name), east_m, north_m, height_m))


def _add(points: list[SurveyPoint], point: SurveyPoint) -> SurveyPoint:
    if len(points) >= MAX_POINTS:
        raise SurveyFileError(
            f"has more than the limit of {MAX_POINTS:,} points; export one tank at a time",
            f"点数超过 {MAX_POINTS} 的上限，请逐舱导出",
        )
    if not all(abs(metres or 0) < _FARTHEST_M for metres in point[1:]):
        raise damaged(point.id)
    points.append(point)
    return point


def each_line(text: str, take: Callable[[str], None]) -> None:
    """Hands over every line that is not blank, and gives an error its line number."""
    for count, line in enumerate(text.split("\n"), 1):
        try:
            if line.strip():
                take(line)
        except SurveyFileError as error:
            error.line = count
            raise
        except ReadError as error:
            raise reading_error(error, count) from None


def reading_error(error: ReadError, line: int = 0) -> SurveyFileError:
    return SurveyFileError(error.cause.message, error.cause.message_zh, line)


def point_id(name: str) -> str:
    """Instruments pad names with zeros."""
    name = name.strip()
    return name.lstrip("0") or name[:1]


def damaged(shown: str) -> SurveyFileError:
    shown = repr(shown.strip()[:40])
    return SurveyFileError(
        f"{shown} is damaged or cut short; export the file from the instrument again",
        f"{shown} 已损坏或不完整，请从仪器重新导出",
    )


def unknown_unit(shown: str) -> SurveyFileError:
    shown = repr(shown[:20])
    return SurveyFileError(
        f"the unit or setting {shown} is not known; export in metres and degrees",
        f"无法识别单位或设置 {shown}，请以米和度为单位导出",
    )


def number(text: str) -> float:
    if not _NUMBER.fullmatch(text.strip()):
        raise damaged(text)
    return float(text.strip())


def optional(text: str, factor: float = 1) -> float | None:
    return number(text) * factor if text.strip() else None


def packed_deg(text: str) -> float:
    """DDD.MMSSs, split as text: as a float, 32.44 is 32°43′99.99″.

    >>> packed_deg("32.45")
    32.75
    """
    number(text)
    whole, _, rest = text.strip().lstrip("+-").partition(".")
    rest = rest.ljust(4, "0")
    minutes, seconds = int(rest[:2]), float(f"{rest[2:4]}.{rest[4:]}")
    if minutes >= 60 or seconds > 60:
        raise damaged(text)
    return (-1 if "-" in text else 1) * (int(whole or 0) + minutes / 60 + seconds / 3600)


def note_open_end(text: str, survey: Survey) -> None:
    """For formats in which a number that is cut short is still a number."""
    if text.rpartition("\n")[2].strip()[:1].isalnum():
        survey.notes.append(
            (
                "The last line has no line end, so the file may be cut short; check its last point",
                "末行没有换行符，文件可能不完整，请核对最后一个点",
            )
        )
