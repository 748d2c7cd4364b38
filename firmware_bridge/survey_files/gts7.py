"""Topcon GTS-7: a keyword, then fields parted by commas."""

import re

from firmware_bridge.survey_files.survey import (
    FOOT_M,
    Station,
    Survey,
    SurveyFileError,
    damaged,
    each_line,
    note_open_end,
    number,
    optional,
    packed_deg,
    unknown_unit,
)

_NAMING = ("STN", "BKB", "BS", "FS", "SS")
_MEASURED = ("XYZ", "HV", "SD", "HD", "OFFSET")


def recognises(head: str) -> bool:
    return len(set(re.findall(r"(?m)^(JOB|INST|UNITS|STN|XYZ|BKB|SS|SD|HV) {2,}\S", head))) >= 2


def read(text: str) -> Survey:
    reader = _Reader()
    each_line(text, reader.take)
    note_open_end(text, reader.survey)
    return reader.survey


class _Reader:
    def __init__(self) -> None:
        self.survey = Survey("GTS-7", order="usual")
        self._station = Station(self.survey)
        self._unit_m, self._in_gon = 0.0, False
        self._named_by = self._name = ""

    def take(self, line: str) -> None:
        keyword, _, rest = line.strip().partition(" ")
        fields = [field.strip() for field in f"{rest},,".split(",")]
        if keyword == "UNITS":
            if fields[0] not in ("M", "F") or fields[1] not in ("D", "G"):
                raise unknown_unit(rest.strip())
            self._unit_m, self._in_gon = 1.0 if fields[0] == "M" else FOOT_M, fields[1] == "G"
        elif keyword in _NAMING + _MEASURED and not self._unit_m:
            raise SurveyFileError(
                "comes before any UNITS line, so the units are unknown; export the whole job",
                "之前没有 UNITS 行，无法确定单位，请导出完整作业",
            )
        elif keyword in _NAMING:
            self._take_name(keyword, fields)
        elif keyword in _MEASURED:
            if not self._named_by:
                raise damaged(line)
            self._take_values(keyword, fields)

    def _degrees(self, text: str) -> float:
        return number(text) * 0.9 if self._in_gon else packed_deg(text)

    def _take_name(self, keyword: str, fields: list[str]) -> None:
        station = self._station
        self._named_by, self._name = keyword, fields[0]
        if keyword == "STN":
            station.set_up(self.survey.find(fields[0]))
            station.instrument_m = optional(fields[1], self._unit_m) or 0
        elif keyword == "BKB":
            if fields[1] and fields[2]:
                station.orientation_deg = self._degrees(fields[1]) - self._degrees(fields[2])
        elif fields[1]:
            station.target_m = number(fields[1]) * self._unit_m

    def _take_values(self, keyword: str, fields: list[str]) -> None:
        station, unit_m, name = self._station, self._unit_m, self._name
        first, second, third = fields[:3]
        if keyword == "XYZ":
            point = self.survey.store(
                name, number(first) * unit_m, number(second) * unit_m, optional(third, unit_m)
            )
            if self._named_by == "STN":
                station.set_up(point)
        elif keyword == "SD":
            station.shoot(name, self._degrees(first), self._degrees(second), number(third) * unit_m)
        elif keyword == "HD":
            station.shoot_level(name, self._degrees(first), number(second) * unit_m, optional(third, unit_m))
        elif keyword == "HV":
            self.survey.shots_without_distance += 1
        elif any(optional(field) for field in fields[:3]):
            self.survey.unreducible = SurveyFileError(
                "holds OFFSET shots, which are not reduced; export coordinates",
                "含有偏心观测（OFFSET），无法归算，请导出坐标",
            )
