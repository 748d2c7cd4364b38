"""Sokkia SDR33 and SDR2x. Fields go by column: a name can touch the number after it."""

import re

from firmware_bridge.survey_files.survey import (
    FOOT_M,
    Station,
    Survey,
    SurveyFileError,
    SurveyPoint,
    damaged,
    each_line,
    note_open_end,
    number,
    optional,
    point_id,
    unknown_unit,
)

_DEGREES = {"1": 1.0, "2": 0.9, "3": 360 / 6400, "4": 360 / 6400}
_METRES = {"1": 1.0, "2": FOOT_M}
# The instrument counts bytes, and a Chinese character is two.
_WIDE = re.compile("[\u2e80-\uffef]")


def recognises(head: str) -> bool:
    return bool(re.search(r"(?m)^\x02?(00[A-Z]{2}SDR|0[289](KI|TP|CO|F1|MC)[^,;\t\n]{30})", head))


def read(text: str) -> Survey:
    reader = _Reader()
    each_line(text, reader.take)
    note_open_end(text, reader.survey)
    return reader.survey


class _Reader:
    def __init__(self) -> None:
        self.survey = Survey("SDR33")
        self._station = Station(self.survey)
        self._station_id: str | None = None
        self._flags = ""
        self._from_horizon = False
        self._name_width = self._number_width = 16

    def take(self, line: str) -> None:
        line = _WIDE.sub("\\g<0>\0", line.lstrip("\x02").partition("\x03")[0])
        kind = line[:2]
        if not line.strip():
            return
        if not re.match(r"\d\d[A-Z][A-Z\d]", line):
            raise damaged(line)
        if kind == "00":
            self._header(line)
        elif not self._flags:
            raise SurveyFileError(
                "comes before any SDR header (00), which gives the units and axis order; export the whole "
                "job",
                "之前没有 SDR 文件头（00 记录），无法确定单位和坐标顺序，请导出完整作业",
            )
        elif kind == "01":
            self._from_horizon = line[50:51] == "2"
        elif kind in ("02", "08"):
            self._point(line)
        elif kind == "03":
            self._station.target_m = optional(self._fields(line, 0, 1)[0], self._unit_m) or 0
        elif kind == "07":
            _, _, azimuth, reading = self._fields(line, 2, 2)
            if azimuth.strip() and reading.strip():
                self._station.orientation_deg = number(azimuth) * self._unit_deg - self._hz_deg(reading)
        elif kind == "09":
            self._shot(line)

    def _header(self, line: str) -> None:
        self._flags = flags = line.rstrip()[-6:]
        if len(line.rstrip()) < 46 or not flags.isdigit():
            raise damaged(line)
        if flags[0] not in _DEGREES or flags[1] not in _METRES or flags[4] not in "12":
            raise unknown_unit(flags)
        self._unit_deg, self._unit_m = _DEGREES[flags[0]], _METRES[flags[1]]
        if line[4:8] == "SDR2":
            self.survey.format, self._name_width, self._number_width = "SDR2x", 4, 10

    def _fields(self, line: str, names: int, numbers: int) -> list[str]:
        fields, start = [], 4
        for width in [self._name_width] * names + [self._number_width] * numbers:
            fields.append(line[start : start + width].replace("\0", ""))
            start += width
        return fields

    def _hz_deg(self, text: str) -> float:
        return number(text) * self._unit_deg * (-1 if self._flags[5] == "2" else 1)

    def _point(self, line: str) -> None:
        name, first, second, height, instrument = self._fields(line, 1, 4)
        point: SurveyPoint | None = None
        if first.strip() or second.strip():
            east, north = (second, first) if self._flags[4] == "1" else (first, second)
            unit_m = self._unit_m
            point = self.survey.store(
                name, number(east) * unit_m, number(north) * unit_m, optional(height, unit_m)
            )
        if line.startswith("02"):
            self._station_id = point_id(name)
            self._station.set_up(point or self.survey.find(name))
            self._station.instrument_m = optional(instrument, self._unit_m) or 0

    def _shot(self, line: str) -> None:
        station = self._station
        origin, name, slope, vertical, hz = self._fields(line, 2, 3)
        if point_id(origin) != self._station_id:
            self._station_id = point_id(origin)
            station.set_up(self.survey.find(origin))
        if not slope.strip():
            self.survey.shots_without_distance += 1
        elif line[2:4] == "MC":
            self.survey.unreducible = SurveyFileError(
                "holds corrected shots (09MC), which are not reduced; export raw shots or coordinates",
                "含有已改正的观测值（09MC），无法归算，请导出原始观测值或坐标",
            )
        else:
            vertical_deg = number(vertical) * self._unit_deg
            zenith_deg = (90 - vertical_deg) % 360 if self._from_horizon else vertical_deg
            station.shoot(name, self._hz_deg(hz), zenith_deg, number(slope) * self._unit_m)
