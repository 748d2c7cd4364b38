"""Every module of 0.1.0 can be imported, has its names, and takes the calls that it took."""

import inspect
import json
import pickle
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from unittest.mock import patch

import pytest

from api.old_names import OLD_NAMES

# Made by python_names.py from commit e0813a0.
RELEASED = json.loads(Path(__file__).with_name("python-names-0.1.0.json").read_text(encoding="utf-8"))


def is_field(owner, name):
    return any(name in getattr(each, "__annotations__", {}) for each in getattr(owner, "__mro__", ()))


def todays_argument(function, name):
    """The table renames a few arguments, and accepts them under both names."""
    owner = function.__qualname__.removesuffix(".__init__")
    return OLD_NAMES.get(f"{function.__module__}:{owner}.{name}", name)


def refusal_of(function, written):
    """Why the fullest call of then, or the shortest, would not fit now."""
    signature = inspect.signature(function)
    first = [None] * (next(iter(signature.parameters), "") == "self")
    inner = getattr(function, "func", getattr(function, "_partialmethod", function))
    inner = getattr(inner, "func", inner)
    words = written.split()
    names = {word: todays_argument(inner, word.strip("*=")) for word in words}
    by_position = [names[word] for word in words if not word.startswith("*")]
    now = [name for name in signature.parameters if name != "self"]
    if now[: len(by_position)] != by_position:
        return f"took {by_position}, takes {now}"
    try:
        signature.bind(*first, **dict.fromkeys(names.values()))
        signature.bind(*first, **{names[word]: None for word in words if not word.endswith("=")})
    except TypeError as error:
        return str(error)
    return None


def breaks_in(module):
    for path, arguments in RELEASED[module].items():
        found = import_module(module)
        for name in path.split("."):
            owner, found = found, getattr(found, name, inspect.Parameter.empty)
        if found is inspect.Parameter.empty:
            if not is_field(owner, name):
                yield f"{module}:{path} is gone"
        elif arguments is not None and (refusal := refusal_of(found, arguments)):
            yield f"{module}:{path}: {refusal}"


@pytest.mark.parametrize("package", sorted({module.partition(".")[0] for module in RELEASED}))
def test_every_released_name_is_there_and_takes_its_arguments(package):
    modules = [module for module in RELEASED if module.partition(".")[0] == package]
    assert [each for module in modules for each in breaks_in(module)] == []


def test_the_table_holds_only_what_was_released():
    def was_released(row):
        module, _, name = row.partition(":")
        return "." in name or (module in RELEASED and name in ("", *RELEASED[module]))

    assert [row for row in OLD_NAMES if not was_released(row)] == []
    assert not any(row.startswith("calc") for row in OLD_NAMES)


def test_an_old_name_is_todays_thing_and_not_a_copy():
    from acquisition.care.parts import Part
    from firmware_bridge.driver import Driver

    from acquisition.readings import Readings

    assert Driver is import_module("firmware_bridge.drivers.driver").Driver
    assert Readings is import_module("acquisition.readings.readings").Readings
    assert Part is import_module("acquisition.maintenance.health").PartHealth
    assert pickle.loads(b"cfirmware_bridge.driver\nDriver\n.") is Driver


def test_a_limit_set_through_an_old_path_is_in_force_until_it_is_put_back():
    table = import_module("acquisition.formats.csv_records")
    before = table.MAX_ROWS
    with patch("acquisition.files.csv_records.MAX_ROWS", 3):
        assert table.MAX_ROWS == 3
    assert before == table.MAX_ROWS


@pytest.mark.parametrize(
    ("program", "packages"),
    [
        ("from hil_sim.scenarios import *; FuelRig", ["hil_sim"]),
        ("from hil_sim import faults, wire; faults.Faults, wire.Device", ["hil_sim"]),
        ("import firmware_bridge.driver; firmware_bridge.driver.Driver", ["firmware_bridge"]),
        ("from acquisition.errors import NotFoundError", ["acquisition", "calc"]),
    ],
)
def test_an_old_path_may_be_a_programs_first_import_and_loads_no_package_above(program, packages):
    loaded = "import sys; print(*sorted({name.partition('.')[0] for name in sys.modules}))"
    done = subprocess.run([sys.executable, "-c", f"{program}; {loaded}"], capture_output=True, text=True)
    assert done.stderr == ""
    assert [name for name in done.stdout.split() if name in RELEASED] == packages


def test_what_never_existed_is_still_missing():
    with pytest.raises(ModuleNotFoundError):
        import_module("acquisition.care.nothing")
    for module in ("acquisition.care.parts", "acquisition.readings", "acquisition.station"):
        assert not hasattr(import_module(module), "Nothing")


def test_the_names_that_the_manual_makes_public_exist():
    manual = (Path(__file__).parents[2] / "docs/python.md").read_text(encoding="utf-8")
    rows = re.findall(r"\| `([a-z_.]+)` \| (.*) \|$", manual, re.M)
    assert len(rows) > 30
    for module, names in rows:
        assert set(re.findall(r"`(\w+)`", names)) <= set(vars(import_module(module))), module
