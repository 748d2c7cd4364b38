"""One job in the demo: a simulated site, and a technician's answer to each step there."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager
from datetime import date, timedelta
from typing import Any, ClassVar, Protocol

import httpx
from pydantic import BaseModel

from api.demo.pace import Pace
from calc.messages import Text

Json = dict[str, Any]
# Gives the value of each step that is done, by its key.
DoneSteps = Callable[[], dict[str, Any]]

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


class Comparison(BaseModel):
    """A result beside what the simulated world holds."""

    title: str
    title_zh: str
    found_l: float
    true_l: float
    expanded_uncertainty_l: float | None


class Act(ABC):
    """The site's state comes from the job's, never from the order of calls, so any step can be undone."""

    kind: ClassVar[str]
    # Set by a second act of one kind of job, whose `kind` then only names the act.
    job_kind: ClassVar[str | None] = None
    client: httpx.Client
    rig: Rig

    def __init__(self, pace: Pace) -> None:
        self.pace = pace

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

    def reset(self) -> None:  # noqa: B027 (most sites remember nothing)
        """Forgets the previous job."""

    def follow(self, job: Json, done: DoneSteps) -> None:  # noqa: B027 (some sites never change)
        """Makes the site what the job's steps so far have made it."""

    def aim(self, step: Json) -> None:  # noqa: B027 (some instruments stay put)
        """Puts the wired instruments where the step needs them."""

    def note(self, job: Json, step: Json) -> Text | None:
        """What a newcomer should know of the site at this step."""
        return None

    def answer(self, job: Json, step: Json) -> Json | None:
        """The body to send, or None if the site has nothing for this step."""
        if step["form"].get("title") == "Checklist":
            return dict.fromkeys(step["form"]["properties"], True)
        return _AMBIENT.get(step["key"]) or dict(step["suggested"])

    def enter(self, job: Json, step: Json, body: Json) -> Json | None:
        """Does the step as a tablet would. Gives the problem if it was refused."""
        response = self.client.post(f"/jobs/{job['id']}/steps/{step['key']}", json=body)
        return response.json() if response.is_error else None

    @abstractmethod
    def truth(self, job: Json) -> Iterator[Comparison]: ...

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


def dip_tape(name: str) -> Json:
    return certificate(name, "dip-tape", (0, 30000), mpe=1.5, corrections=corrections([(0, 0), (30000, 0)]))


def gauge_heights(gauge: Mapping[str, float]) -> dict[str, Json]:
    """What the tape shows at a tank's gauge, by the last part of each step's key."""
    return {
        "reference_height": {"value_mm": gauge["reference_height_mm"]},
        "upper_height_fore": {"value_mm": gauge["upper_height_mm"]},
        "upper_height_aft": {"value_mm": gauge["upper_height_mm"]},
        "inner_height": {"value_mm": gauge["inner_height_mm"]},
    }


def capacity_comparisons(job: Json, true_l: Callable[[], float]) -> Iterator[Comparison]:
    """For a site with one surveyed tank. `true_l` is costly, so it is asked only once there is a result."""
    for result in job["results"][:1]:
        if result["max_capacity_l"] is not None:
            yield Comparison(
                title="Capacity",
                title_zh="总容量",
                found_l=result["max_capacity_l"],
                true_l=true_l(),
                expanded_uncertainty_l=result["expanded_uncertainty_l"],
            )
