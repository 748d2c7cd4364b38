"""A motorised, reflectorless Leica total station that speaks ASCII GeoCOM."""

import math
import random
import re
from collections.abc import Callable

from hil_sim.devices.specimens import Specimen
from hil_sim.devices.telescope import ShotFault, scaled_aim
from hil_sim.wire.text_lines import LineDevice

_REQUEST = re.compile(r"%R1Q,(?P<rpc>\d+)(?:,(?P<id>\d+)(?:,(?P<crc>\d+))?)?:(?P<parameters>.*)")
_OK, _BAD_PARAMETER, _ANGLES_ONLY, _NO_DISTANCE = 0, 2, 1285, 1292
_BAD_FORMAT, _BAD_ARGUMENTS, _UNKNOWN_RPC, _BAD_CRC = 3078, 3080, 3081, 3101
_STOP, _MEASURE, _CLEAR = 0, 1, 3

_Result = tuple[float | str, ...]  # the return code, then the values

_FIXED: dict[int, _Result] = {
    0: (),
    110: (1, 50, 0),
    1004: (),
    2023: (0.0,),
    2115: (0,),
    5004: ('"SIMULATED TS"',),
    5034: (1, 0, 0),
}
# By name: the RPC that reads it, the one that writes it, and its value at power-up.
_SETTINGS = {
    "decimals": (108, 107, 15),
    "target_type": (17022, 17021, 1),
    "program": (17018, 17019, 3),
    "edm_mode": (2021, 2020, 5),
    "compensator": (2007, 2006, 1),
}


class GeoComStation(LineDevice):
    """`range_mm(hz_rad, zenith_rad)` follows the beam into the world, and gives None if nothing is hit.

    `pointing` is where the telescope truly looks. Set `warning` to 1283 or 1284 to flag each shot,
    or `fault` to spoil it.
    """

    def __init__(
        self,
        range_mm: Callable[[float, float], float | None],
        *,
        seed: int = 0,
        noise_mm: float = 2.0,
        noise_arcsec: float = 2.0,
    ) -> None:
        self.pointing = (0.0, math.pi / 2)
        self.warning = _OK
        self.fault: ShotFault | None = None
        self.serial_number = "1702001"
        self.settings = {name: value for name, (_, _, value) in _SETTINGS.items()}
        self._range_mm = range_mm
        self._random = random.Random(seed)
        self._noise_mm = noise_mm
        self._noise_rad = math.radians(noise_arcsec / 3600)
        self._distance_m = 0.0
        self._distance_code = _ANGLES_ONLY

    def answer(self, command: str) -> list[str]:
        if command == "c":
            return ["?"]
        if not (request := _REQUEST.fullmatch(command)):
            return [f"%R1P,{_BAD_FORMAT},0:0"] if command.startswith("%R1Q,") else []
        comm_code, result = self._serve(request)
        head = f"%R1P,{comm_code},{request['id'] or 0}"
        decimals = self.settings["decimals"]
        body = ",".join(f"{item:.{decimals}f}" if isinstance(item, float) else str(item) for item in result)
        return [f"{head},{_crc(f'{head}:{body}')}:{body}" if request["crc"] else f"{head}:{body}"]

    def _serve(self, request: re.Match[str]) -> tuple[int, _Result]:
        rpc, transaction, crc, text = request.groups()
        if crc and int(crc) != _crc(f"%R1Q,{rpc},{transaction}:{text}"):
            return _BAD_CRC, (_OK,)
        try:
            parameters = [float(item) for item in text.split(",") if item]
            result = self._call(int(rpc), parameters)
        except ValueError:
            return _BAD_ARGUMENTS, (_OK,)
        return (_UNKNOWN_RPC, (_OK,)) if result is None else (_OK, result)

    def _call(self, rpc: int, parameters: list[float]) -> _Result | None:
        if not all(map(math.isfinite, parameters)):
            raise ValueError("a parameter is not finite")
        match rpc:
            case 2008:
                command, _ = parameters
                return (self._command_edm(command),)
            case 2108:
                return self._fetch()
            case 17017:
                self._command_edm(_MEASURE)
                return (*self._fetch(), 2)
            case 5003:
                return (_OK, self.serial_number)
            case 2107:
                return (_OK, *self._angles())
            case 9027:
                hz_rad, zenith_rad, *_ = parameters
                self.pointing = (hz_rad, zenith_rad)
                return (_OK,)
            case 9028:
                self.pointing = (self.pointing[0] + math.pi, math.tau - self.pointing[1])
                return (_OK,)
        return (_OK, *_FIXED[rpc]) if rpc in _FIXED else self._setting(rpc, parameters)

    def _setting(self, rpc: int, parameters: list[float]) -> _Result | None:
        for name, (read, write, _) in _SETTINGS.items():
            if rpc == read:
                return (_OK, self.settings[name])
            if rpc == write:
                (value,) = parameters
                if value not in range(16):
                    return (_BAD_PARAMETER,)
                self.settings[name] = int(value)
                return (_OK,)
        return None

    def _command_edm(self, command: float) -> int:
        holds_distance = self.fault == "old distance re-sent"
        if command == _CLEAR:
            if not holds_distance:
                self._distance_m, self._distance_code = 0.0, _ANGLES_ONLY
        elif command == _MEASURE:
            # Set for a prism, it gets no echo from plating.
            range_mm = self._range_mm(*self.pointing) if self.settings["target_type"] else None
            if range_mm is None:
                self._distance_code = _NO_DISTANCE
            elif not holds_distance and self.fault != "angles only":
                self._distance_m = self._random.gauss(range_mm, self._noise_mm) / 1000
                self._distance_code = self.warning
        elif command != _STOP:
            return _BAD_PARAMETER
        return _OK

    def _fetch(self) -> _Result:
        """The distance is that of the last shot, wherever the telescope has turned since."""
        if self.fault == "success with no values":
            return (_OK,)
        return (self._distance_code, *self._angles(), self._distance_m)

    def _angles(self) -> list[float]:
        return [self._random.gauss(angle_rad, self._noise_rad) % math.tau for angle_rad in self.pointing]


def _crc(message: str) -> int:
    """CRC-16/ARC."""
    crc = 0
    for byte in message.encode("latin-1"):
        crc ^= byte
        for _ in range(8):
            crc = (crc >> 1) ^ (0xA001 * (crc & 1))
    return crc


def _specimen(scale: Callable[[], float]) -> Specimen:
    aim = scaled_aim(scale)

    def turn_and_range_mm(_hz_rad: float, _zenith_rad: float) -> float:
        target = aim()
        station.pointing = (math.radians(target["hz_deg"]), math.radians(target["zenith_deg"]))
        return target["distance_mm"]

    station = GeoComStation(turn_and_range_mm, noise_mm=0, noise_arcsec=0)
    return Specimen(station, aim)


SPECIMENS = {"geocom": _specimen}
