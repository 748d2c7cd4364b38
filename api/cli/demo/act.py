"""One job in the demo: a simulated site, and a technician's answer to each step there."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import AbstractContextManager
from datetime import date, timedelta
from typing import Any, ClassVar, Protocol

from hil_sim.clock import WorldClock

Json = dict[str, Any]

# The fastest usual line, so that a run on the fast clock still gets enough samples.
BAUD = 115_200
SHIP = {"ship": "模拟 1 号 Simulator 1", "customer": "模拟船务 Simulated shipping"}
_AMBIENT: dict[str, Json] = {
    "ambient_temperature": {"temperature_c": 22.5},
    "ambient_humidity": {"humidity_percent": 55},
    "ambient_pressure": {"pressure_kpa": 101.3},
}


class Rig(AbstractContextManager[Any], Protocol):
    instruments: list[Json]


class Act(ABC):
    kind: ClassVar[str]
    rig: Rig

    def __init__(self, clock: WorldClock) -> None:
        self.clock = clock

    def instruments(self) -> list[Json]:
        """station.toml blocks."""
        return self.rig.instruments

    @abstractmethod
    def certificates(self) -> list[Json]: ...

    @abstractmethod
    def new_job(self) -> Json: ...

    def choose(self, job: Json) -> Json | None:
        """The step to do now: the job's next, unless the site calls for an optional one."""
        step: Json | None = job["next_step"]
        return step

    def answer(self, job: Json, step: Json) -> Json:
        """Does what the step asks of the site, and gives the body to send."""
        if step["form"].get("title") == "Checklist":
            return dict.fromkeys(step["form"]["properties"], True)
        return _AMBIENT.get(step["key"]) or dict(step["suggested"])

    def entered(self, job: Json, step: Json) -> None:  # noqa: B027 (most steps change nothing on site)
        """Does what follows a step on site."""

    @abstractmethod
    def commentary(self, job: Json) -> Iterator[str]:
        """Lines on the job so far. Each is printed once."""


def certificate(name: str, kind: str, span: tuple[float, float], **accuracy: Any) -> Json:
    return {
        "name": name,
        "kind": kind,
        "make": "hil_sim",
        "serial_number": f"SIM-{name}",
        "range_min": span[0],
        "range_max": span[1],
        "certificate_number": f"SIMULATED-{name}",
        "valid_until": (date.today() + timedelta(days=365)).isoformat(),
        **accuracy,
    }


def corrections(table: list[tuple[float, float]]) -> list[Json]:
    return [{"indicated": indicated, "correction": correction} for indicated, correction in table]
