"""Tells an instrument's file by its content."""

from firmware_bridge.base.sample import ReadError
from firmware_bridge.survey_files import gsi, gts7, m5, sdr, topcon_dump
from firmware_bridge.survey_files.survey import Survey, SurveyFileError, reading_error

_HEAD_CHARACTERS = 8000
_FORMATS = (m5, sdr, topcon_dump, gts7, gsi)


def is_instrument_file(text: str) -> bool:
    return any(each.recognises(text[:_HEAD_CHARACTERS]) for each in _FORMATS)


def read_instrument_file(text: str) -> Survey:
    """`text` has \\n line ends. Raises SurveyFileError."""
    for each in _FORMATS:
        if each.recognises(text[:_HEAD_CHARACTERS]):
            try:
                survey: Survey = each.read(text)
            except ReadError as error:
                raise reading_error(error) from None
            return survey
    raise SurveyFileError("is not a GSI, SDR, M5 or Topcon file", "不是 GSI、SDR、M5 或拓普康文件")
