"""tankside read: one reading from one instrument, with no service and nothing stored."""

from pathlib import Path
from typing import Annotated

import typer

from calc.messages import Text


def read(
    driver: Annotated[
        str, typer.Option(help="驱动。A driver such as tuf2000m, dimetix or geocom, or a profile.")
    ],
    port: Annotated[
        str,
        typer.Option(help="端口。COM3, /dev/ttyUSB0, usb://SERIAL, socket://HOST:PORT or tcp://HOST:502."),
    ],
    unit: Annotated[int | None, typer.Option(help="站号。Modbus unit or device id.")] = None,
    framing: Annotated[str | None, typer.Option(help="帧格式。rtu or ascii.")] = None,
    channel: Annotated[
        int | None, typer.Option(help="通道号。Input of a module with several, from 1.")
    ] = None,
    baud: Annotated[int | None, typer.Option(help="波特率。Line speed.")] = None,
    parity: Annotated[str | None, typer.Option(help="校验位。N, E or O.")] = None,
    data_bits: Annotated[int | None, typer.Option(help="数据位。7 or 8.")] = None,
    stop_bits: Annotated[int | None, typer.Option(help="停止位。1 or 2.")] = None,
    timeout_s: Annotated[float | None, typer.Option(help="超时。How long to wait for each reply.")] = None,
    profiles: Annotated[Path | None, typer.Option(help="设备描述文件夹。Folder of Modbus profiles.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="输出 JSON。Print JSON, with frames.")] = False,
) -> None:
    """从仪器读取一次读数。Take one reading from an instrument."""
    import json

    from acquisition.instruments.station_config import load_profiles, parse_settings
    from calc.messages import InputError
    from firmware_bridge.base.config import InstrumentConfig, SettingError
    from firmware_bridge.catalog import make_driver
    from firmware_bridge.transport.link import Link

    line = {"baud": baud, "parity": parity, "data_bits": data_bits, "stop_bits": stop_bits}
    device = {
        "unit": unit,
        "framing": framing,
        "channel": channel,
        "timeout_s": timeout_s,
    }
    user_profiles = load_profiles(profiles)
    try:
        config = parse_settings(
            InstrumentConfig, {"driver": driver, "port": port, "name": "-"} | line | device
        )
        reader = make_driver(config, user_profiles)
    except (InputError, SettingError) as error:
        raise InputError(f"--{error.field.replace('_', '-')}", *Text.of(error)) from None
    link = Link(reader.port, reader.line)
    try:
        sample = reader.read(link)
    finally:
        link.close()

    verdict = {"quality": "bad" if sample.cause else "good"}
    if sample.cause:
        verdict |= {
            "cause": sample.cause.message,
            "cause_zh": sample.cause.message_zh,
            "cause_code": sample.cause.code,
        }
    if as_json:
        frames = [{"direction": frame.direction, "hex": frame.data.hex()} for frame in sample.frames]
        typer.echo(json.dumps({"values": sample.values, **verdict, "frames": frames}))
        return
    for name, value in sample.values.items():
        typer.echo(f"{name:<18}{value:.10g}")
    for name, words in verdict.items():
        typer.echo(f"{name:<18}{words}")
