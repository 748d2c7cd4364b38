"""Leica GSI-8 and GSI-16 files. Every word carries its own unit, and 81 is always east."""

import re

from firmware_bridge.protocols.gsi_words import Word, parse_words
from firmware_bridge.survey_files.survey import (
    Station,
    Survey,
    SurveyFileError,
    SurveyPoint,
    damaged,
    each_line,
)

_STATION_CODES = ("2", "21")


def recognises(head: str) -> bool:
    return bool(re.search(r"(?m)^ *\*?[14]1[\d.]{4}[+-].{8}", head))


def read(text: str) -> Survey:
    reader = _Reader()
    each_line(text, reader.take)
    return reader.survey


class _Reader:
    def __init__(self) -> None:
        self.survey = Survey("GSI")
        self._station = Station(self.survey)
        self._words: dict[int, Word] = {}

    def take(self, line: str) -> None:
        listed = parse_words(line.rstrip("\t"))
        self._words = words = {word.index: word for word in listed}
        # Two lines run together, or half a pair of coordinates.
        if len(words) < len(listed) or (81 in words) != (82 in words):
            raise damaged(line)
        if 41 in words:
            self._code_block()
            return
        station, name = self._station, words[11].text if 11 in words else ""
        if 84 in words:
            east_m, north_m = self._metres(84), self._metres(85)
            known = east_m is not None and north_m is not None
            station.set_up(SurveyPoint(name, east_m or 0, north_m or 0, self._metres(86)) if known else None)
        if (instrument_m := self._metres(88)) is not None:
            station.instrument_m = instrument_m
        if (target_m := self._metres(87)) is not None:
            station.target_m = target_m
        east_m, north_m = self._metres(81), self._metres(82)
        if east_m is not None and north_m is not None:
            self.survey.store(name, east_m, north_m, self._metres(83))
        if 21 in words and (hz_deg := words[21].angle_deg()) is not None:
            self._shot(name, hz_deg)

    def _metres(self, index: int) -> float | None:
        length_mm = self._words[index].length_mm() if index in self._words else None
        return None if length_mm is None else length_mm / 1000

    def _shot(self, name: str, hz_deg: float) -> None:
        zenith_deg = self._words[22].angle_deg() if 22 in self._words else None
        if zenith_deg is not None and (slope_m := self._metres(31)):
            self._station.shoot(name, hz_deg, zenith_deg, slope_m)
        else:
            self._station.shoot_level(name, hz_deg, self._metres(32) or None, self._metres(33))

    def _code_block(self) -> None:
        words = self._words
        if words[41].text not in _STATION_CODES or 42 not in words:
            return
        self._station.set_up(self.survey.find(words[42].text))
        if 43 not in words or words[43].text == "0":
            self._station.instrument_m = 0
        elif words[43].unit != "." and words[43].data.isdigit():
            self._station.instrument_m = self._metres(43) or 0
        elif re.fullmatch(r"[0-9]{3,4}", words[43].text):
            self._station.instrument_m = int(words[43].text) / 1000
            note = ("Instrument heights in code blocks are read as mm", "编码块中的仪器高按毫米读取")
            self.survey.note_once(note)
        else:
            self.survey.unreducible = SurveyFileError(
                "gives an instrument height (word 43) in no known unit; export coordinates",
                "仪器高（数据字 43）的单位不明，无法归算，请导出坐标",
            )
