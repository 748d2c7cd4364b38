"""Bytes to readings: links, protocol codecs, drivers and Modbus profiles."""

from importlib.machinery import SourceFileLoader
from types import ModuleType

SourceFileLoader("old_names", f"{__path__[0]}/../api/old_names.py").exec_module(ModuleType("old_names"))
