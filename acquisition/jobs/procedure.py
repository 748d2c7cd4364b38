"""What a kind of job must supply to be done live."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

from pydantic import BaseModel

from acquisition.base.inputs import Input
from acquisition.job_files.model import JobFile
from acquisition.jobs.plan import Plan
from acquisition.log.blobs import Blobs
from acquisition.log.chain import Chain
from acquisition.readings.audit import Role
from acquisition.readings.voids import Voids
from acquisition.vessels.library import Tanks
from calc.messages import Finding, Text

SettingsT = TypeVar("SettingsT", bound=Input)


class Part(NamedTuple):
    """One thing that gets a result of its own (a meter, a tank), as the fields of its job file.

    Its findings are those that concern it alone; the plan's findings concern every part. `cells` gives the
    key of a step or row for each place in the job file that a finding may name.
    """

    model: type[JobFile]
    fields: dict[str, Any]
    findings: Sequence[Finding] = ()
    finished: bool = True
    key: str = ""
    cells: Mapping[str, str] | None = None


class Outcome(NamedTuple):
    """`live` may be a function, if only a view needs it. It is given the key of the tank in hand, if any."""

    parts: Sequence[Part]
    live: BaseModel | Callable[[str | None], BaseModel] | None = None


@dataclass(frozen=True)
class Resources:
    """What a job draws on beside its log."""

    blobs: Blobs
    tanks: Tanks
    # Raises InputError for a kind that cannot be done live.
    procedure_for: Callable[[str], "type[Procedure[Any]]"]


class Procedure(ABC, Generic[SettingsT]):
    """One instance serves one job and one set of settings, so it may cache what is slow to fold."""

    title: ClassVar[Text]
    regulation: ClassVar[str]
    settings_form: ClassVar[type[Input]]
    roles: ClassVar[Mapping[str, Role]]
    # A new job starts from the settings and instruments of the last one with the same value of this setting.
    type_setting: ClassVar[str | None] = None

    def __init__(self, settings: SettingsT, log: Chain, voids: Voids, resources: Resources) -> None:
        self.settings = settings
        self.log = log
        self.voids = voids
        self.resources = resources

    @classmethod
    def check_instruments(cls, instruments: Mapping[str, str]) -> None:
        """Refuses a casting of roles that could only give a wrong number."""

    @classmethod
    def mirrored(cls, values: Mapping[str, Any]) -> dict[str, Any]:
        """A step's values as they are on the other side of the ship."""
        return dict(values)

    @abstractmethod
    def walk(self, plan: Plan) -> Outcome:
        """Asks the plan for every step so far and the next, and hands back what there is to compute."""
