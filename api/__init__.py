"""Every way in and out: REST routes, event stream and command line."""

from importlib.machinery import SourceFileLoader
from types import ModuleType

SourceFileLoader("old_names", f"{__path__[0]}/../api/old_names.py").exec_module(ModuleType("old_names"))
