"""tankside serve"""

import signal
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

DEFAULT_PORT = 8702


def serve(
    data: Annotated[Path, typer.Option(help="数据目录，没有则新建。The data folder, made if need be.")],
    config: Annotated[Path | None, typer.Option(help="仪器配置 station.toml。The instruments.")] = None,
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="端口，0 为任一空闲端口。The port; 0 takes any free one.")
    ] = DEFAULT_PORT,
) -> None:
    """在本机运行服务。Run the service on 127.0.0.1."""
    stop_asked = watch_for_stop()

    from acquisition.clock import SystemClock
    from acquisition.station import Station
    from acquisition.station_config import StationConfig, load_station_config
    from api.server import listen, running_service

    settings = load_station_config(config) if config else StationConfig()
    with (
        listen(port) as listener,
        Station(data, settings, SystemClock()) as station,
        running_service(station, listener) as url,
    ):
        if station.log.simulated:
            print(
                "警告：这是模拟数据目录，存入的一切都将标为模拟。实际工作请另选目录。\n"
                "Warning: this data folder is simulated, and so is all that goes in it. "
                "Use another for real work.",
                file=sys.stderr,
            )
        print(f"服务已启动，Ctrl+C 停止。Serving until Ctrl+C at {url}", file=sys.stderr, flush=True)
        while not stop_asked():
            time.sleep(0.1)


def watch_for_stop() -> Callable[[], bool]:
    """Signals only raise a flag, so that none can interrupt the storing of the last readings."""
    received: list[int] = []
    for name in ("SIGINT", "SIGTERM", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda number, frame: received.append(number))
    return lambda: bool(received)
