"""Sets up the demo: simulated sites on real ports, the real service, and a show for each kind of job."""

import pkgutil
import sys
import tempfile
import threading
import webbrowser
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path

import httpx
from starlette.middleware import Middleware

from acquisition.instruments.station_config import StationConfig
from acquisition.log.entry import Author
from acquisition.station import Station
from api.demo import acts as act_modules
from api.demo.act import Act
from api.demo.clock import DemoClock
from api.demo.pace import FreeRunning, Skipping
from api.demo.routes import SiteFirst, demo_router
from api.demo.show import OPERATOR, Show
from api.server import listen, running_service
from calc.messages import InputError

# Each module of `acts` sets ACT.
# The second is where the manual of 0.1.0 put an act.
_FOUND = (
    import_module(each.name).ACT
    for package in (act_modules, import_module("api.cli.demo.acts"))
    for each in pkgutil.iter_modules(package.__path__, f"{package.__name__}.")
)
ACTS: dict[str, type[Act]] = {act.kind: act for act in _FOUND}


def run_demo(
    port: int,
    data: Path | None,
    browser: bool,
    kinds: list[str],
    speed: int,
    exit_when_done: bool,
    stop_asked: Callable[[], bool],
) -> None:
    if not set(kinds) <= ACTS.keys():
        choices = ", ".join(ACTS)
        raise InputError("--job", f"must be one of {choices}", f"应为以下之一：{choices}")
    attended = browser and not kinds and not exit_when_done
    pace = Skipping(speed) if attended else FreeRunning(speed)
    acts = [act(pace) for kind, act in ACTS.items() if kind in kinds or not kinds]
    with ExitStack() as stack:
        listener = stack.enter_context(listen(port))
        folder = data or Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="tankside-demo-")))
        for act in acts:
            stack.enter_context(act.rig)
        config = StationConfig(instruments=[block for act in acts for block in act.instruments()])
        station = stack.enter_context(Station(folder, config, DemoClock(pace.clock)))
        pace.station = station
        shows = {act.kind: Show(act, station) for act in acts}
        url = stack.enter_context(
            running_service(station, listener, [demo_router(shows)], [Middleware(SiteFirst, shows=shows)])
        )
        client = stack.enter_context(
            httpx.Client(
                base_url=f"{url}/api/v1", headers={"Operator": OPERATOR}, timeout=60, trust_env=False
            )
        )
        for show in shows.values():
            show.connect(client)
            if not attended:
                show.open("hurry", Author(OPERATOR))
        _tell(f"模拟仪器，{speed} 倍速，Ctrl+C 停止。Simulated at {speed}×. Serving until Ctrl+C at {url}")
        if browser:
            threading.Thread(target=webbrowser.open, args=(f"{url}/#/demo",), daemon=True).start()
        _run_shows(list(shows.values()), attended, exit_when_done, stop_asked)


def _run_shows(
    shows: list[Show], attended: bool, exit_when_done: bool, stop_asked: Callable[[], bool]
) -> None:
    stopping, playing = threading.Event(), not attended
    with ThreadPoolExecutor(len(shows)) as threads:
        try:
            running = [threads.submit(show.run, stopping) for show in shows]
            while not stop_asked() and (playing or not exit_when_done):
                for crashed in wait(running, timeout=0.1).done:
                    crashed.result()
                if exit_when_done and (refused := next((show for show in shows if show.refusal), None)):
                    raise RuntimeError(f"a step of {refused.act.kind} was refused: {refused.refusal}")
                if playing and all(show.has_played for show in shows):
                    playing = False
                    _tell("演示结束。The jobs have played.")
        finally:
            stopping.set()


def _tell(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
