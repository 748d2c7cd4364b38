"""Simulated instruments on real ports, in front of a physical world with a known truth."""

from importlib.machinery import SourceFileLoader
from types import ModuleType

SourceFileLoader("old_names", f"{__path__[0]}/../api/old_names.py").exec_module(ModuleType("old_names"))
