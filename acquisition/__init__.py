"""The evidence and the work: log, polling, instrument register, jobs and job files."""

from importlib.machinery import SourceFileLoader
from types import ModuleType

SourceFileLoader("old_names", f"{__path__[0]}/../api/old_names.py").exec_module(ModuleType("old_names"))
