"""Trimble and Zeiss M5. Values go by their type, never by their place in the line."""

import re

from firmware_bridge.survey_files.survey import (
    FOOT_M,
    Station,
    Survey,
    SurveyFileError,
    damaged,
    each_line,
    number,
    packed_deg,
    unknown_unit,
)

_METRES = {"m": 1.0, "ft": FOOT_M}
_DEGREES = {"gon": 0.9, "grd": 0.9, "deg": 1.0, "mil": 360 / 6400}
_FAULTY = (
    "Records that the instrument marked as faulty are left out",
    "仪器标记为错误的记录已略去",
)
_SYSTEM_YX = "2"


def recognises(head: str) -> bool:
    return bool(re.search(r"(?m)^For[ _]M5\|", head))


def read(text: str) -> Survey:
    reader = _Reader()
    each_line(text, reader.take)
    return reader.survey


class _Values(dict[str, list[str]]):
    """Each type's number and unit."""

    def _pair(self, kind: str) -> list[str]:
        if len(self[kind]) != 2:
            raise damaged(" ".join([kind, *self[kind]]))
        return self[kind]

    def metres(self, kind: str) -> float:
        text, unit = self._pair(kind)
        if unit not in _METRES:
            raise unknown_unit(unit)
        return number(text) * _METRES[unit]

    def degrees(self, kind: str) -> float:
        text, unit = self._pair(kind)
        if unit == "DMS":
            return packed_deg(text)
        if unit.lower() not in _DEGREES:
            raise unknown_unit(unit)
        return number(text) * _DEGREES[unit.lower()]


class _Reader:
    def __init__(self) -> None:
        self.survey = Survey("M5", order="usual")
        self._station = Station(self.survey)
        self._system = ""

    def take(self, line: str) -> None:
        if line.strip() == "END":
            return
        blocks = line.split("|")
        if len(blocks) != 7 or not recognises(line):
            raise damaged(line)
        if blocks[6].strip():
            self.survey.note_once(_FAULTY)
            return
        values = _Values({block[:2].strip(): block[2:].split() for block in blocks[3:6] if block.strip()})
        if "05" in values:
            self._system = "".join(values["05"])
            self.survey.order = "open" if self._system == _SYSTEM_YX else "stated"
        if "th" in values:
            self._station.target_m = values.metres("th")
        if "ih" in values:
            self._station.instrument_m = values.metres("ih")
        if blocks[2].startswith("PI"):
            self._point(blocks[2][4:], values)
        elif "STAT" in blocks[2]:
            self._station.set_up(None)

    def _point(self, label: str, values: _Values) -> None:
        # The M3 ends its label with the name; the Elta ends the name at column 40.
        code, name = (label[:-12], label[-12:]) if label[-1:].strip() else (label[19:], label[:19])
        east, north, height = (
            next((kind for kind in kinds if kind in values), None) for kinds in ("YyEe", "XxNn", "Zz")
        )
        if east and north:
            point = self.survey.store(
                name, values.metres(east), values.metres(north), values.metres(height) if height else None
            )
            if code.strip() == "S":
                self._station.set_up(point)
        elif east or north:
            raise damaged(label)
        elif "Hz" in values:
            self._shot(name, values)

    def _shot(self, name: str, values: _Values) -> None:
        if "SD" not in values and "HD" not in values:
            self.survey.shots_without_distance += 1
        elif "SD" in values and ("V1" in values or "V3" in values) and self._system != _SYSTEM_YX:
            zenith_deg = values.degrees("V1") if "V1" in values else (90 - values.degrees("V3")) % 360
            self._station.shoot(name, values.degrees("Hz"), zenith_deg, values.metres("SD"))
        else:
            self.survey.unreducible = SurveyFileError(
                "holds shots other than SD, Hz and V1 or V3 in the XY or NE system; export coordinates",
                "观测值不是 XY 或 NE 坐标系下的 SD、Hz 和 V1（或 V3），无法归算，请导出坐标",
            )
