"""How a kind of tank is gauged. A kind of job may bring its own way."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, ClassVar, Generic, NamedTuple, Protocol, TypeVar

from pydantic import BaseModel

from acquisition.base.inputs import Input
from acquisition.job_files.model import JobFile, KindOfFile
from acquisition.vessels.level import Level
from calc.messages import Finding

FormT = TypeVar("FormT", bound=Input)


class Gauged(NamedTuple):
    """`result` is None when the level must be taken again."""

    result: BaseModel | None
    findings: Sequence[Finding] = ()


class GaugingMethod(ABC, Generic[FormT]):
    """One instance serves one tank. If the form is a `LevelForm`, its level arrives checked and corrected."""

    form: ClassVar[type[Input]]
    result: ClassVar[type[BaseModel]]

    def __init__(self, file: JobFile) -> None:
        self.file = file

    @abstractmethod
    def describe(self) -> dict[str, Any]:
        """The tank's main figures, as JSON data. Raises InputError if the file cannot be gauged from."""

    def smallest_measurable_height_mm(self) -> float | None:
        """The least `sounding_mm` of a result at which the table keeps its uncertainty, if there is one."""
        return None

    @abstractmethod
    def gauge(self, form: FormT, level: Level | None) -> Gauged:
        """Raises InputError for what must be refused; nothing is then stored."""


class TankKind(KindOfFile, Protocol):
    """What the library needs of a kind of job."""

    @property
    def gauging(self) -> type[GaugingMethod[Any]]: ...


# Raises InputError for a name that is no kind's.
FindTankKind = Callable[[object], TankKind]
