"""A search of one port as a person sees it: progress, then every driver that fits, with a warning."""

import json
import threading
from collections.abc import Callable, Generator, Hashable, Iterator, Mapping
from contextlib import closing, contextmanager
from typing import Annotated, Any

from pydantic import BaseModel, Field

from acquisition.base.errors import ConflictError
from acquisition.base.inputs import NOT_BOOL, Input, Name
from acquisition.instruments.instruments import Instruments
from acquisition.instruments.port_rules import device_identity, require_allowed_port
from calc.messages import InputError, Text
from firmware_bridge.base.config import Baud, Framing, SettingError
from firmware_bridge.base.sample import ReadError
from firmware_bridge.modbus.profile import Profile

_ADVICE = {
    0: Text(
        "It speaks Modbus, but no profile fits. Write a profile from its manual.",
        "该设备使用 Modbus，但没有匹配的型号。请按说明书编写设备描述文件。",
    ),
    1: Text("Compare the values with its own display.", "请与仪器自身的示值核对。"),
    2: Text(
        "Several models fit these answers, and a wrong one gives wrong numbers. Choose by nameplate and "
        "display.",
        "多个型号都能解读其应答，选错会得到错误数值。请按铭牌和示值选择。",
    ),
}

_searched: set[Hashable] = set()
_claiming = threading.Lock()


class ProbeRequest(Input):
    """An empty list stands for the usual choices."""

    port: Name
    drivers: Annotated[tuple[Name, ...], Field(max_length=100)] = ()
    bauds: Annotated[tuple[Baud, ...], Field(max_length=20)] = ()
    units: Annotated[tuple[Annotated[int, Field(ge=0, le=255), NOT_BOOL], ...], Field(max_length=256)] = ()
    framing: Framing | None = None
    wait_s: Annotated[float, Field(ge=0.01, le=30), NOT_BOOL] = 0.15
    wide: bool = False


class CandidateView(BaseModel):
    settings: dict[str, Any]
    title: str
    title_zh: str
    quality: str
    cause: str | None
    cause_zh: str | None
    values: dict[str, float]
    serial_number: str | None


class DeviceView(BaseModel):
    where: str
    candidates: list[CandidateView]
    advice: str
    advice_zh: str


class ProbeState(BaseModel):
    """`devices` and `problem` come with the last state, which is `finished`."""

    done: int = 0
    total: int = 0
    trying: str = ""
    finished: bool = False
    devices: list[DeviceView] = []
    problem: str | None = None
    problem_zh: str | None = None


def search_port(
    request: ProbeRequest, profiles: Mapping[str, Profile], require_free: Callable[[], None] = lambda: None
) -> Generator[ProbeState, None, None]:
    """Raises InputError before the first state. A later failure ends up in the last one."""
    # These bring pymodbus, which a station need not load at its start.
    from firmware_bridge.discovery.probe import Search
    from firmware_bridge.discovery.probe_plan import Plan, Scope

    lists = {name: tuple(dict.fromkeys(getattr(request, name))) for name in ("drivers", "bauds", "units")}
    scope = Scope(**lists, framing=request.framing, wait_s=request.wait_s, wide=request.wide)
    try:
        search = Search(Plan(request.port, scope, profiles))
    except SettingError as error:
        raise InputError(error.field, *Text.of(error)) from None
    require_free()
    total, problem = 0, None
    with _claimed(request.port), closing(search.steps()) as steps:
        try:
            for done, total, trying in steps:
                yield ProbeState(done=done, total=total, trying=trying)
                require_free()
        except ReadError as error:
            problem = Text.of(error.cause)
        except ConflictError as error:
            problem = Text.of(error)
    devices = []
    for where, candidates in search.responders:
        views = [
            CandidateView(
                settings=settings,
                title=title[0],
                title_zh=title[1],
                quality="bad" if sample.cause else "good",
                cause=sample.cause.message if sample.cause else None,
                cause_zh=sample.cause.message_zh if sample.cause else None,
                values=sample.values,
                serial_number=serial_number,
            )
            for settings, title, sample, serial_number in candidates
        ]
        advice = _ADVICE[min(len(views), 2)]
        devices.append(DeviceView(where=where, candidates=views, advice=advice.en, advice_zh=advice.zh))
    if not devices:
        problem = problem or _nothing_found(search.noisy_lines)
    yield ProbeState(
        done=total,
        total=total,
        finished=True,
        devices=devices,
        problem=problem.en if problem else None,
        problem_zh=problem.zh if problem else None,
    )


def search_beside(
    instruments: Instruments, request: ProbeRequest, *, from_this_pc: bool
) -> Generator[ProbeState, None, None]:
    """A search in a running station.

    It gives way to any instrument on that port, even one added meanwhile.
    """
    require_allowed_port(request.port, from_this_pc=from_this_pc)
    wanted = device_identity(request.port)

    def require_free() -> None:
        for name, driver in instruments.drivers().items():
            if device_identity(driver.port.name) == wanted:
                raise ConflictError(
                    "port",
                    f"is in use by {name!r}, whose readings a search would spoil; remove that instrument "
                    "first",
                    f"端口正由 {name!r} 使用，搜索会干扰其读数；请先移除该仪器",
                )

    return search_port(request, instruments.profiles, require_free)


def station_block(settings: Mapping[str, object]) -> str:
    """An [[instrument]] block. JSON's strings, numbers and lists are TOML's too."""
    lines = (f"{name} = {json.dumps(value, ensure_ascii=False)}" for name, value in settings.items())
    return "\n".join(("[[instrument]]", *lines))


@contextmanager
def _claimed(port: str) -> Iterator[None]:
    identity = device_identity(port)
    with _claiming:
        if identity in _searched:
            raise ConflictError(
                "port", "is being searched already; wait for that", "该端口正在搜索中，请稍候"
            )
        _searched.add(identity)
    try:
        yield
    finally:
        _searched.discard(identity)


def _nothing_found(noisy_lines: list[str]) -> Text:
    if noisy_lines:
        where = ", ".join(noisy_lines[:4])
        return Text(
            f"Something sent bytes ({where}), but no driver understood them. "
            "Check its protocol and line settings, and turn off unprompted output.",
            f"收到数据（{where}），但没有驱动能识别。请检查仪器的协议和通信参数，并关闭主动上报。",
        )
    return Text(
        "Nothing answered. Check the power and the wiring (try swapping A and B), or widen the search.",
        "没有任何应答。请检查电源和接线（可对调 A、B 线），或扩大搜索范围。",
    )
