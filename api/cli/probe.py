"""tankside probe: finds what is on one port, and prints it as station.toml blocks."""

import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from calc.messages import InputError, Text

if TYPE_CHECKING:
    from acquisition.instruments.probing import DeviceView

_FLAGS = {"port": "PORT", "drivers": "--driver", "bauds": "--baud"}


def probe(
    port: Annotated[
        str,
        typer.Argument(help="端口。COM3, /dev/ttyUSB0, usb://SERIAL, socket://HOST:PORT or tcp://HOST:502."),
    ],
    driver: Annotated[
        list[str] | None, typer.Option(help="只试此驱动，可重复。Only this driver; repeatable.")
    ] = None,
    baud: Annotated[
        list[int] | None, typer.Option(help="只试此波特率，可重复。Only this speed; repeatable.")
    ] = None,
    units: Annotated[
        str | None, typer.Option(help="站号范围。Units to try, such as 1-247 or 1,5,80.")
    ] = None,
    framing: Annotated[str | None, typer.Option(help="帧格式。Only rtu or ascii.")] = None,
    wait_s: Annotated[float, typer.Option(help="每次等待时间。How long to wait at each try.")] = 0.15,
    wide: Annotated[
        bool, typer.Option("--wide", help="扩大范围。32 line settings, and units 1 to 32.")
    ] = False,
    profiles: Annotated[Path | None, typer.Option(help="设备描述文件夹。Folder of Modbus profiles.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="输出 JSON。Print JSON.")] = False,
) -> None:
    """搜索端口上的仪器（只读，激光会点亮）。Find the instruments on a port. It only reads; lasers fire."""
    from acquisition.base.inputs import parse
    from acquisition.instruments.port_rules import serial_ports
    from acquisition.instruments.probing import ProbeRequest, search_port
    from acquisition.instruments.station_config import load_profiles

    lasting = {found.port: found.usb_port for found in serial_ports()}.get(port) or port
    asked = {"port": lasting, "drivers": driver or (), "bauds": baud or (), "units": _units(units)}
    user_profiles = load_profiles(profiles)
    try:
        request = parse(ProbeRequest, asked | {"framing": framing, "wait_s": wait_s, "wide": wide})
        for state in search_port(request, user_profiles):
            progress = "" if state.finished else f"[{state.done + 1}/{state.total}] {state.trying}"
            if sys.stderr.isatty():
                typer.echo(f"\r{progress:<60}\r", nl=False, err=True)
            elif progress:
                typer.echo(progress, err=True)
    except InputError as error:
        field = error.field.partition("[")[0]
        flag = _FLAGS.get(field, f"--{field.replace('_', '-')}")
        raise InputError(flag, *Text.of(error)) from None
    if as_json:
        typer.echo(state.model_dump_json(include={"devices", "problem", "problem_zh"}))
    else:
        for number, device in enumerate(state.devices, 1):
            typer.echo(_as_toml(device, number))
    if state.problem:
        typer.echo(f"{state.problem_zh}\n{state.problem}", err=True)
        raise typer.Exit(1)


def _units(text: str | None) -> list[int]:
    units: list[int] = []
    for part in [] if text is None else re.split("[,，]", text):
        span = re.fullmatch(r"\s*(\d{1,3})(?:-(\d{1,3}))?\s*", part)
        if not span or not int(span[1]) <= int(span[2] or span[1]) <= 255:
            raise InputError(
                "--units",
                "must be numbers up to 255, like 1-247 or 1,5,80",
                "应为不超过 255 的站号，如 1-247 或 1,5,80",
            )
        units += range(int(span[1]), int(span[2] or span[1]) + 1)
    return list(dict.fromkeys(units))


def _as_toml(device: "DeviceView", number: int) -> str:
    """Where several drivers fit, all their blocks are comments, so that pasting cannot choose one."""
    from acquisition.instruments.probing import station_block

    parts = [_comment(f"== {device.where} ==\n{device.advice_zh}\n{device.advice}")]
    for candidate in device.candidates:
        facts = [f"{candidate.title_zh} / {candidate.title}"]
        facts += [f"  {name}: {value:.10g}" for name, value in candidate.values.items()]
        if candidate.serial_number:
            facts.append(f"  serial_number: {candidate.serial_number}")
        if candidate.cause:
            facts += [f"  读数无效：{candidate.cause_zh}", f"  Bad reading: {candidate.cause}"]
        block = station_block({"name": f"{candidate.settings['driver']}-{number}"} | candidate.settings)
        parts += ["", _comment("\n".join(facts)), block if len(device.candidates) == 1 else _comment(block)]
    return "\n".join(parts) + "\n"


def _comment(text: str) -> str:
    return "\n".join("# " + "".join(filter(str.isprintable, line)) for line in text.split("\n"))
