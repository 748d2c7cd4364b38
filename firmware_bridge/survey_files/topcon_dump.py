"""A Topcon GTS memory dump: tagged fields, in checked blocks or already joined."""

import re

from firmware_bridge.protocols.topcon_records import checked, parse_slope
from firmware_bridge.survey_files.survey import Station, Survey, SurveyFileError, damaged, each_line, optional


def recognises(head: str) -> bool:
    return bool(re.match(r"\s*\x02?_['+]", head))


def read(text: str) -> Survey:
    survey = Survey("Topcon GTS")
    station, name = Station(survey), ""
    shot: tuple[str, float, float, float] | None = None
    *fields, unended = _joined(text).split("_")
    for field in [*fields, unended.strip(" \x04")]:
        tag, value = field[:1], field[1:].strip()
        if tag in ("'", "+") and shot:
            station.shoot(*shot)
            shot = None
        if tag == "'":
            station.set_up(None)
        elif tag == ")":
            station.instrument_m = optional(value) or 0
        elif tag == "+":
            name = value
        elif tag == ",":
            # The target height follows its shot.
            station.target_m = optional(value) or 0
        elif tag == " " and value.startswith("<"):
            survey.shots_without_distance += 1
        elif tag == " ":
            if shot:
                raise damaged(field)
            shot = (name, *_polar(name, value))
        elif tag not in ("", "(", "*"):
            raise damaged(field)
    if shot:
        station.shoot(*shot)
    return survey


def _polar(name: str, text: str) -> tuple[float, float, float]:
    record = parse_slope(text)
    if not record.confirms_zenith:
        raise SurveyFileError(
            f"point {name[:20]}: the horizontal distance does not fit the slope distance and zenith angle; "
            "the record is damaged, or the instrument does not count from the zenith",
            f"点 {name[:20]} 的平距与斜距、天顶距不符；记录已损坏，或仪器的竖直角不是天顶距",
        )
    return record.hz_deg, record.zenith_deg, record.distance_mm / 1000


def _joined(text: str) -> str:
    """Records straddle blocks. Each block ends in a digit that counts round from 0 to 9."""
    if "\x02" not in text:
        return text.replace("\n", "").strip()
    parts: list[str] = []

    def take(line: str) -> None:
        for framed in line.strip("\x04").removesuffix("\x03").split("\x03"):
            if not framed.strip():
                continue
            if not framed.startswith("\x02") or not framed.isascii():
                raise damaged(framed)
            block = checked(framed[1:].encode()).decode()
            if block[-1:] != str(len(parts) % 10):
                raise SurveyFileError(
                    "a block is missing or repeated here; send the file from the instrument again",
                    "此处数据块缺失或重复，请从仪器重新传输",
                )
            parts.append(block[:-1])

    each_line(text, take)
    if "\x04" not in text and not "".join(parts[-1:]).endswith(" "):
        raise SurveyFileError(
            "ends before the end of the transfer; send the file from the instrument again",
            "传输未结束，文件不完整，请从仪器重新传输",
        )
    return "".join(parts)
