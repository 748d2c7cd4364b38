"""Lists the Python names that a checkout offers, from its source text alone.

    python tests/release/python_names.py CHECKOUT > tests/release/python-names-VERSION.json

Each module maps its names to the arguments that they take, or to null. `Class.member` is a name too.
"""

import ast
import json
import re
import sys
from pathlib import Path

PACKAGES = ("acquisition", "api", "calc", "firmware_bridge", "hil_sim")


def arguments_of(function, is_method):
    """As written, with = after one that has a default, and * before those that must be named."""
    given = function.args
    by_position = [each.arg for each in (*given.posonlyargs, *given.args)]
    required = len(by_position) - len(given.defaults)
    words = [name + "=" * (at >= required) for at, name in enumerate(by_position)]
    if is_method and by_position[:1] in (["self"], ["cls"]):
        del words[0]
    for each, default in zip(given.kwonlyargs, given.kw_defaults, strict=True):
        words.append(f"*{each.arg}" + "=" * (default is not None))
    return " ".join(words)


def names_in(body, owner=""):
    for node in body:
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
            is_property = bool(re.search("property|setter", " ".join(map(ast.unparse, node.decorator_list))))
            yield owner + node.name, None if is_property else arguments_of(node, bool(owner))
        elif isinstance(node, ast.ClassDef):
            yield owner + node.name, None
            yield from names_in(node.body, f"{owner}{node.name}.")
        elif isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "__all__":
            yield from dict.fromkeys(ast.literal_eval(node.value)).items()
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            for target in getattr(node, "targets", None) or [node.target]:
                for each in target.elts if isinstance(target, ast.Tuple) else [target]:
                    if isinstance(each, ast.Name):
                        yield owner + each.id, None


def is_public(name):
    return not any(part.startswith("_") for part in name.removesuffix(".__init__").split("."))


def python_names(checkout):
    files = sorted(file for package in PACKAGES for file in (checkout / package).rglob("*.py"))
    return {
        ".".join(file.relative_to(checkout).with_suffix("").parts).removesuffix(".__init__"): {
            name: arguments
            for name, arguments in names_in(ast.parse(file.read_text(encoding="utf-8")).body)
            if is_public(name)
        }
        for file in files
    }


if __name__ == "__main__":
    modules = python_names(Path(sys.argv[1]))
    print("{", ",\n".join(f'"{name}": {json.dumps(names)}' for name, names in modules.items()), "}", sep="\n")
