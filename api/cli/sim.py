"""tankside sim: simulated instruments for other programs to talk to."""

import time
from contextlib import ExitStack
from typing import Annotated, Literal

import typer

from api.cli.serve import watch_for_stop
from calc.messages import InputError


def sim(
    drivers: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="DRIVER...", help="驱动名称；留空则列出。With none, lists simulators and faults."
        ),
    ] = None,
    transport: Annotated[
        Literal["auto", "pty", "socket", "modbus-tcp"],
        typer.Option(help="端口类型。auto is a pseudo-terminal, or on Windows a loopback socket."),
    ] = "auto",
    baud: Annotated[
        int, typer.Option(min=50, max=4_000_000, help="波特率。Sets the pace of replies.")
    ] = 9600,
    fault: Annotated[
        list[str] | None, typer.Option(help="故障名称，可重复。A fault by name; repeatable.")
    ] = None,
    fault_rate: Annotated[
        float, typer.Option(help="故障比例。The share of replies that a fault spoils, 0 to 1.")
    ] = 1.0,
) -> None:
    """模拟仪器，供其他程序连接。Serve simulated instruments, each on its own port, until Ctrl+C."""
    from acquisition.instruments.probing import station_block
    from hil_sim.devices.specimens import specimens
    from hil_sim.faults.line import FAULTS, Faults
    from hil_sim.ports import HAS_PTYS, SimPort

    makers = specimens()
    if not drivers:
        typer.echo("模拟器 Simulators:\n  " + "\n  ".join(sorted(makers)) + "\n故障 Faults:")
        for name, known in FAULTS.items():
            typer.echo(f"  {name:<16}{known.description}")
        return
    _require_known("DRIVER", drivers, sorted(makers))
    _require_known("--fault", fault or [], list(FAULTS))
    if not 0 <= fault_rate <= 1:
        raise InputError("--fault-rate", "must be from 0 to 1", "应在 0 至 1 之间")
    if transport == "auto":
        transport = "pty" if HAS_PTYS and "hang-up" not in (fault or ()) else "socket"
    if transport == "pty" and (not HAS_PTYS or "hang-up" in (fault or ())):
        raise InputError(
            "--transport",
            "pty cannot hang up, and Windows has none; use socket",
            "伪终端不能模拟 hang-up，且 Windows 没有伪终端；请使用 socket",
        )

    with ExitStack() as ports:
        blocks = []
        for number, driver in enumerate(drivers, 1):
            specimen = makers[driver](lambda: 1.0)
            faults = Faults(fault, fault_rate, seed=number) if fault else None
            try:
                port = ports.enter_context(SimPort([specimen.device], baud, transport, faults=faults))
            except ValueError:
                raise InputError(
                    "--transport",
                    f"{driver} does not speak Modbus; use pty or socket",
                    f"{driver} 不使用 Modbus，请使用 pty 或 socket",
                ) from None
            name = driver if drivers.count(driver) == 1 else f"{driver}-{number}"
            settings = {"name": name, "driver": driver, "port": port.address, **specimen.settings}
            truth = ", ".join(f"{quantity} {value:.10g}" for quantity, value in specimen.truth().items())
            blocks.append(f"# 模拟 Simulated: {truth}\n{station_block(settings)}\n")
        stop_asked = watch_for_stop()
        typer.echo("\n".join(blocks))
        typer.echo("模拟运行中，Ctrl+C 停止。Simulating until Ctrl+C.", err=True)
        while not stop_asked():
            time.sleep(0.1)


def _require_known(field: str, names: list[str], known: list[str]) -> None:
    for name in names:
        if name not in known:
            raise InputError(
                field,
                f"{name!r} is not known; use one of {', '.join(known)}",
                f"未知名称 {name!r}，请使用 {'、'.join(known)} 之一",
            )
