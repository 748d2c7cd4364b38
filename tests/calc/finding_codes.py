"""Reads from the source every code that a finding can have."""

import ast
from pathlib import Path

ROOT = Path(__file__).parents[2]
SEVERITIES = {"error", "deviation", "warning", "info"}


def finding_calls(root=ROOT):
    """Each code, with the call or the yielded tuple that gives it."""
    paths = [path for top in ("calc", "acquisition", "api") for path in (root / top).rglob("*.py")]
    sources = [path.read_text(encoding="utf-8") for path in paths]
    trees = [ast.parse(source) for source in sources if "Finding" in source or "_finding" in source]
    shared = {"Finding": 0} | {name: at for tree in trees for name, at in _makers(tree) if name[0] != "_"}
    constants = {name: code for source in sources if "Finding" in source for name, code in _constants(source)}
    for tree in trees:
        makers = shared | dict(_makers(tree))
        for node in ast.walk(tree):
            for code in _literals(_code_of(node, makers), constants):
                yield code, node


def _makers(tree):
    """Functions that are handed a code, with its position."""
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef) and "code" in (names := [each.arg for each in node.args.args]):
            yield node.name, [name for name in names if name != "self"].index("code")


def _constants(source):
    for node in ast.parse(source).body:
        if isinstance(node, ast.Assign) and isinstance(node.value, ast.Constant):
            yield ast.unparse(node.targets[0]), node.value.value


def _code_of(node, makers):
    if isinstance(node, ast.Yield) and isinstance(node.value, ast.Tuple):
        first, *rest = node.value.elts
        # The audit of instruments yields a code, perhaps a severity, and then the words.
        is_words = isinstance(rest[-1], ast.Call) and ast.unparse(rest[-1].func) == "Text"
        has_severity = any(ast.unparse(each).strip("'") in {*SEVERITIES, "severity"} for each in rest)
        is_code = isinstance(first, ast.Constant) and "-" in str(first.value)
        return first if is_code and (is_words or has_severity) else None
    if isinstance(node, ast.Call) and (name := ast.unparse(node.func).rpartition(".")[2]) in makers:
        named = [each.value for each in node.keywords if each.arg == "code"]
        return next(iter(named or node.args[makers[name] :]), None)
    return None


def _literals(node, constants):
    if isinstance(node, ast.IfExp):
        return [*_literals(node.body, constants), *_literals(node.orelse, constants)]
    if isinstance(node, ast.Name) and node.id in constants:
        return [constants[node.id]]
    assert not isinstance(node, ast.JoinedStr), f"spell this code out: {ast.unparse(node)}"
    return [node.value] if isinstance(node, ast.Constant) else []
