"""Topcon GTS total stations. Rests on third-party clients and real records, not on the manual."""

import re

from firmware_bridge.base.config import InstrumentConfig, LineSettings
from firmware_bridge.base.sample import Cause
from firmware_bridge.drivers.driver import NoAnswerError, garbled
from firmware_bridge.drivers.total_station import UnnumberedStation
from firmware_bridge.protocols.shots import NO_DISTANCE, NO_VALUES, Shot, ZenithCheck, implausible
from firmware_bridge.protocols.topcon_records import checked, parse_slope
from firmware_bridge.transport.link import Link

_END = b"\x03\r\n"
_ACK, _NAK = b"\x06006", b"\x15021"
_SLOPE_MODE = b"Z34093" + _END
_OTHER_MODE = Cause(
    "no_values",
    "The total station sent no slope distance record; switch it to slope distance (SD) mode",
    "全站仪发送的不是斜距记录，请切换到斜距 (SD) 模式",
)
_SENT_AGAIN = Cause(
    "stale_distance",
    "The total station sent its last record again; aim and measure for a new one",
    "全站仪重复发送了上一条记录，请重新照准并测量",
)


class TopconGts(UnnumberedStation):
    """Selects slope distance mode, as the key on the instrument does, and shoots."""

    title = ("Topcon total station (GTS)", "拓普康全站仪 (GTS)")
    command = b"C067" + _END
    acknowledgement = _ACK + _END
    # Commands and acknowledgements are shorter.
    answer = re.compile(rb".{7,}")

    def __init__(self, config: InstrumentConfig) -> None:
        super().__init__(config, LineSettings(1200, 7, "E", 1))
        self._zenith = ZenithCheck()
        self._last_record = b""

    def decode(self, answer: re.Match[bytes]) -> tuple[Shot, Cause | None]:
        self._last_record = answer[0]
        text = checked(answer[0]).decode("latin-1")
        if not text.startswith("?"):
            return {}, NO_DISTANCE if text.startswith("<") else _OTHER_MODE
        record = parse_slope(text)
        shot = {"hz_deg": record.hz_deg, "zenith_deg": record.zenith_deg}
        if not record.distance_mm:
            return shot, NO_DISTANCE
        shot["distance_mm"] = record.distance_mm
        return shot, implausible(shot) or self._zenith.doubt(shot, record.horizontal_mm)

    def _judge_pushed(self, record: re.Match[bytes]) -> tuple[Shot, Cause | None]:
        # A record whose acknowledgement comes late may be sent again, and must not count as a second point.
        repeated = record[0] == self._last_record
        shot, cause = self._judge(record)
        return shot, cause or (_SENT_AGAIN if repeated else None)

    def _measure(self, link: Link) -> tuple[Shot, Cause | None]:
        self._question(link, _SLOPE_MODE, re.compile(_ACK))
        frames = self._frames_after(link, self.command)
        # A record from before the acknowledgement belongs to an earlier request.
        while next(frames) != _ACK:
            pass
        record = self._first_record(frames)
        link.send(self.acknowledgement)
        return self._judge(record)

    def _explain(self, heard: set[bytes]) -> NoAnswerError:
        if _NAK in heard:
            return NoAnswerError(
                "instrument_error",
                "The total station refused the command; return to its measuring screen and check the line "
                "settings",
                "全站仪拒绝了命令，请返回测量界面并检查通信参数",
            )
        if heard == {_ACK}:
            return NoAnswerError(NO_VALUES.code, NO_VALUES.message, NO_VALUES.message_zh)
        return garbled()


DRIVERS = {"topcon-gts": TopconGts}
