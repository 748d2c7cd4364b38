"""The folders of the kinds. A folder has its kind's name, with _ for -."""

from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

from acquisition import kinds


def kinds_with(module: str) -> list[str]:
    """The kinds whose folder holds a module of this name."""
    files = (file for folder in kinds.__path__ for file in Path(folder).glob(f"*/{module}.py"))
    return sorted(file.parent.name.replace("_", "-") for file in files)


def module_of(kind: str, module: str) -> ModuleType:
    return import_module(_full_name(kind, module))


def own_module(kind: str, module: str) -> ModuleType | None:
    """A module that a kind may do without."""
    return module_of(kind, module) if find_spec(_full_name(kind, module)) else None


def _full_name(kind: str, module: str) -> str:
    return f"{kinds.__name__}.{kind.replace('-', '_')}.{module}"
