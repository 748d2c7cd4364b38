"""Sets up the demo: simulated sites on real ports, the real service, and a player for each job."""

import pkgutil
import sys
import tempfile
import threading
import time
import webbrowser
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path

from acquisition.station import Station
from acquisition.station_config import StationConfig
from api.cli.demo import acts as act_modules
from api.cli.demo.act import Act
from api.cli.demo.clock import DemoClock
from api.cli.demo.player import Player
from api.server import listen, running_service
from calc.messages import InputError
from hil_sim.clock import WorldClock

# Each module of `acts` sets ACT.
_FOUND = (
    import_module(each.name).ACT
    for each in pkgutil.iter_modules(act_modules.__path__, f"{act_modules.__name__}.")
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
    clock = WorldClock(speed)
    acts = [act(clock) for kind, act in ACTS.items() if kind in kinds or not kinds]
    with ExitStack() as stack:
        listener = stack.enter_context(listen(port))
        folder = data or Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="tankside-demo-")))
        for act in acts:
            stack.enter_context(act.rig)
        config = StationConfig(instruments=[block for act in acts for block in act.instruments()])
        station = stack.enter_context(Station(folder, config, DemoClock(clock)))
        url = stack.enter_context(running_service(station, listener))
        _tell(f"模拟仪器，{speed} 倍速，Ctrl+C 停止。Simulated at {speed}×. Serving until Ctrl+C at {url}")
        if browser:
            threading.Thread(target=webbrowser.open, args=(f"{url}/docs",), daemon=True).start()
        stopping = threading.Event()
        players = stack.enter_context(ThreadPoolExecutor(len(acts)))
        stack.callback(stopping.set)
        playing = [players.submit(Player(act, url, stopping).play) for act in acts]
        while not stop_asked() and (playing or not exit_when_done):
            time.sleep(0.1)
            for played in [each for each in playing if each.done()]:
                played.result()
                playing.remove(played)
                if not playing:
                    _tell("演示结束。The jobs have played.")


def _tell(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
