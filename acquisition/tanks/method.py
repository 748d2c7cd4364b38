"""How a kind of tank is gauged. A kind brings its own way in acquisition/kinds/KIND/gauging.py."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

from pydantic import BaseModel

from acquisition.inputs import Input
from acquisition.job_files.model import JobFile
from acquisition.kinds import own_module
from acquisition.tanks.level import Level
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

    @abstractmethod
    def gauge(self, form: FormT, level: Level | None) -> Gauged:
        """Raises InputError for what must be refused; nothing is then stored."""


@cache
def method_for(kind: str) -> type[GaugingMethod[Any]]:
    """The `GAUGING` of the kind's own folder, or else that of a ship's tank."""
    module = own_module(kind, "gauging") or import_module("acquisition.tanks.ship")
    method: type[GaugingMethod[Any]] = module.GAUGING
    return method
