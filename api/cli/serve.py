"""tankside serve"""

import os
import signal
import sys
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

DEFAULT_PORT = 8702
DEFAULT_LAN_PORT = 8703

BackupFolder = Annotated[
    Path | None,
    typer.Option(help="备份目录，最好在另一块磁盘上。Where backups go; best on another disk."),
]
BackupEvery = Annotated[
    int,
    typer.Option(min=0, max=8760, help="备份间隔（小时），0 为不备份。Hours between backups; 0 for none."),
]


def serve(
    data: Annotated[Path, typer.Option(help="数据目录，没有则新建。The data folder, made if need be.")],
    config: Annotated[Path | None, typer.Option(help="仪器配置 station.toml。The instruments.")] = None,
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="端口，0 为任一空闲端口。The port; 0 takes any free one.")
    ] = DEFAULT_PORT,
    lan: Annotated[
        bool,
        typer.Option("--lan", help="同时通过 HTTPS 服务已配对的平板。Also serve paired tablets, over HTTPS."),
    ] = False,
    lan_host: Annotated[
        str | None,
        typer.Option(help="平板所用的本机地址，默认全部。This PC's address for tablets; all by default."),
    ] = None,
    lan_port: Annotated[
        int | None,
        typer.Option(
            min=0, max=65535, help="平板所用端口，默认 8703。The port for tablets; 8703 by default."
        ),
    ] = None,
    backup_folder: BackupFolder = None,
    backup_every_h: BackupEvery = 24,
) -> None:
    """在本机运行服务。Run the service on 127.0.0.1."""
    stop_asked = watch_for_stop()

    from acquisition.instruments.station_config import StationConfig, load_station_config
    from acquisition.maintenance.watchdog import run_until
    from acquisition.service import station_in_service
    from api.auth.lan import EVERY_ADDRESS, Lan
    from api.http.tls import own_certificate
    from api.server import listen, running_service
    from calc.messages import InputError

    if not lan and (lan_host is not None or lan_port is not None):
        raise InputError(
            "--lan", "is needed with --lan-host and --lan-port", "使用 --lan-host 或 --lan-port 时须同时给出"
        )
    settings = load_station_config(config) if config else StationConfig()
    with ExitStack() as stack:
        listener = stack.enter_context(listen(port))
        lan_address = DEFAULT_LAN_PORT if lan_port is None else lan_port, lan_host or EVERY_ADDRESS
        lan_listener = stack.enter_context(listen(*lan_address, option="--lan-port")) if lan else None
        station = stack.enter_context(station_in_service(data, settings, backup_folder, backup_every_h))
        for_tablets = Lan(lan_listener, own_certificate(data)) if lan_listener else None
        url = stack.enter_context(running_service(station, listener, lan=for_tablets))
        if for_tablets:
            addresses = " ".join(for_tablets.urls())
            print(
                f"请在本机页面的 ⚙ 中配对平板。Pair tablets under ⚙ on this PC's page. {addresses}",
                file=sys.stderr,
            )
        if station.log.simulated:
            print(
                "警告：这是模拟数据目录，存入的一切都将标为模拟。实际工作请另选目录。\n"
                "Warning: this data folder is simulated, and so is all that goes in it. "
                "Use another for real work.",
                file=sys.stderr,
            )
        print(f"服务已启动，Ctrl+C 停止。Serving until Ctrl+C at {url}", file=sys.stderr, flush=True)
        run_until(stop_asked, alive=lambda: not station.maintenance.dead_threads)


def watch_for_stop() -> Callable[[], bool]:
    """Signals only raise a flag, so that none can interrupt the storing of the last readings."""
    received: list[int] = []
    for name in ("SIGINT", "SIGTERM", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda number, frame: received.append(number))
    # Set by the supervisor on Windows.
    stop_file = os.environ.get("TANKSIDE_STOP_FILE")
    return lambda: bool(received or (stop_file and os.path.exists(stop_file)))  # noqa: PTH110 (never raises)
