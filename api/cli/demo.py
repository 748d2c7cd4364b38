"""tankside demo"""

from pathlib import Path
from typing import Annotated

import typer

from api.cli.serve import DEFAULT_PORT, watch_for_stop


def demo(
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="端口，0 为任一空闲端口。The port; 0 takes any free one.")
    ] = DEFAULT_PORT,
    data: Annotated[
        Path | None,
        typer.Option(help="数据目录，默认用临时目录。The data folder; a temporary one by default."),
    ] = None,
    browser: Annotated[
        bool,
        typer.Option(help="打开页面，否则自动演示。Open the page, or else play unattended."),
    ] = True,
    job: Annotated[
        list[str] | None,
        typer.Option(help="只演示这类作业，可重复。Play only this kind of job; may be repeated."),
    ] = None,
    speed: Annotated[
        int, typer.Option(min=1, max=2000, help="模拟时间的倍速。How much faster simulated time runs.")
    ] = 400,
    exit_when_done: Annotated[
        bool, typer.Option("--exit", help="演示完即退出。Stop once the jobs have played.")
    ] = False,
) -> None:
    """用模拟仪器运行服务，观看或试做各类作业。Watch or try each job, on simulated instruments."""
    stop_asked = watch_for_stop()

    from api.demo.stage import run_demo

    run_demo(port, data, browser, job or [], speed, exit_when_done, stop_asked)
