"""tankside ports"""

from typing import Annotated

import typer


def ports(as_json: Annotated[bool, typer.Option("--json", help="输出 JSON。Print JSON.")] = False) -> None:
    """列出本机串口。List this PC's serial ports, with the usb:// names that survive replugging."""
    import json
    from dataclasses import asdict

    from acquisition.instruments.port_rules import serial_ports

    found = serial_ports()
    if as_json:
        typer.echo(json.dumps([asdict(each) for each in found]))
        return
    for each in found:
        typer.echo(f"{each.port:<15} {each.usb_port or '-':<24} {each.description}".rstrip())
    if not found:
        typer.echo(
            "未发现串口，请插好转换器并安装其驱动程序。\nNo serial port found; plug the adapter in and "
            "install its driver.",
            err=True,
        )
