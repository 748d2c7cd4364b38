"""No text of the product shows a technician a name from the code or an unrounded figure.

This reads the source. tests/acquisition/kinds/test_wording.py reads what jobs really say.
"""

import ast
import re
from functools import cache
from itertools import pairwise
from pathlib import Path

import pytest

from acquisition.job_files.plain_words import NAMES
from tests.wording import CHINESE, code_names

ROOT = Path(__file__).parents[1]
PACKAGES = ("acquisition", "api", "calc", "firmware_bridge")
# Each place is a folder, a file, or a file's function or constant. Those who read it need the real names.
EXCEPTIONS = {
    "Only the command line or the service's console shows it": (
        "api/cli/",
        "api/demo/show.py",
        "api/demo/stage.py",
        "api/http/tls.py",
    ),
    "Only a job file can have this fault: a live job and the page's forms cannot": (
        "acquisition/formats/text.py:_SYNTAX",
        "acquisition/formats/text.py:_SYNTAX_HINTS",
        "acquisition/kinds/fuel_meter/job_file.py:_require_in_sequence",
        "acquisition/kinds/fuel_meter/job_file.py:_require_log",
        "acquisition/kinds/fuel_meter/job_file.py:_sounded_runs",
        "acquisition/kinds/fuel_meter/soundings.py:sounded_runs",
        "acquisition/kinds/nested_tank.py",
        "acquisition/kinds/ship_tank_geometric/job_file.py:_file_frame",
        "acquisition/kinds/ship_tank_geometric/job_file.py:_takes_sections_from_survey_file",
    ),
    "Only a program, or the author of a device's profile, can make this mistake": (
        "acquisition/base/attachment.py:_with_content",
        "acquisition/batches/views.py:_says_one_thing",
        "acquisition/job_files/inline.py",
        "acquisition/jobs/actions.py:_names_one",
        "acquisition/jobs/jobs.py:_header",
        "acquisition/log/blobs.py:attachment",
        "acquisition/vessels/views.py:_has_one_source",
        "api/http/problems.py",
        "api/routes/transcribing.py:_has_one_source",
        "calc/scan/levelling.py:_frame",
        "firmware_bridge/modbus/profile.py",
    ),
    "Headings that a reader accepts or a program reads back": (
        "acquisition/batches/car_list.py:_HEADINGS",
        "acquisition/batches/car_list.py:_OTHER_PRODUCT_NAMES",
        "acquisition/formats/headings.py:UNITS",
        "acquisition/formats/points_list.py:_ROLES",
        "acquisition/formats/scan_columns.py",
        "acquisition/job_files/capacity_csv.py:_heading",
        "acquisition/kinds/ship_tank_table/headings.py:_VOCABULARY",
    ),
    "One text holds both languages": (
        "acquisition/batches/conditions.py:_RESTATED",
        "acquisition/jobs/edits.py:_MOVED",
        "api/app.py:create_app",
        "api/demo/act.py:SHIP",
        "api/demo/acts/",
        "api/documents/kinds/fuel_meter.py:_SPECIFICATION",
    ),
    "It is the rounding itself": (
        "acquisition/formats/workbook.py:_shown",
        "acquisition/job_files/labels.py:figure",
        "calc/rounding.py:as_decimal",
        "firmware_bridge/base/words.py:brief",
    ),
}

# What is put into a sentence under one of these names is a name from the code.
_HOLDS_A_NAME = re.compile(r"(^|[._])(field|role|quantity|key|kind|setting|method|shape|state)s?$")
_HOLDS_A_FLOAT = re.compile(r"[a-z]_(mm|m|m2|m3|m3_h|l|s|c|deg|percent|kg|kpa|mpa)('\])?$|\.value$")
_BACKTICKED = re.compile(r"`([\w{}+-]+)`")


def text_of(node):
    if isinstance(node, ast.JoinedStr):
        return "".join(part.value if isinstance(part, ast.Constant) else "{}" for part in node.values)
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else ""


def sentence_faults(node, chinese):
    text = text_of(node)
    unnamed = (name for name in _BACKTICKED.findall(text) if name != "{}" and name not in NAMES)
    yield from (f"`{name}` has no words in plain_words.NAMES" for name in unnamed)
    yield from code_names(re.sub(r"\{\w*\}", " ", _BACKTICKED.sub(" ", text)), chinese)
    for before, part in pairwise([None, *getattr(node, "values", ())]):
        if isinstance(part, ast.FormattedValue) and not part.format_spec:
            held = ast.unparse(part.value)
            if _HOLDS_A_NAME.search(held) and not text_of(before).endswith("`"):
                yield f"{{{held}}} is a name from the code"
            if _HOLDS_A_FLOAT.search(held) and not held.startswith(("shown", "whole")):
                yield f"{{{held}}} is not rounded"


def python_faults(node, place=""):
    """Each fault with its function or constant. The argument before a Chinese one is its English."""
    if isinstance(node, ast.Expr) and text_of(node.value):
        return
    if isinstance(node, ast.FunctionDef):
        place = node.name
    elif isinstance(node, ast.Assign | ast.AnnAssign) and not place:
        place = ast.unparse(node.targets[0] if isinstance(node, ast.Assign) else node.target)
    if isinstance(node, ast.Call) and "logger" in ast.unparse(node.func).lower():
        return
    if CHINESE.search(text_of(node)):
        yield from ((place, fault) for fault in sentence_faults(node, chinese=True))
    for english, chinese in pairwise(getattr(node, "elts", node.args if isinstance(node, ast.Call) else ())):
        if (
            CHINESE.search(text_of(chinese))
            and " " in text_of(english)
            and not CHINESE.search(text_of(english))
        ):
            yield from ((place, fault) for fault in sentence_faults(english, chinese=False))
    if isinstance(node, ast.FormattedValue) and re.search("[eg]$", text_of(node.format_spec)):
        yield (
            place,
            f"{{{ast.unparse(node.value)}:{text_of(node.format_spec)}}} may give an exponent; use brief",
        )
    for child in ast.iter_child_nodes(node):
        if not (isinstance(node, ast.JoinedStr) and isinstance(child, ast.Constant)):
            yield from python_faults(child, place)


_STRING = r""""(?:[^"\\\n]|\\.)*"|`(?:[^`$]|\$(?!\{)|\$\{[^{}]*\})*`"""
_PAIR = re.compile(rf"({_STRING})\s*,\s*(?:\w+_zh:\s*)?(?=({_STRING}))")
_PLACEHOLDER = re.compile(r"\$\{([^{}]*)\}")


def script_faults(source):
    """The page writes each text as a pair, such as t("English", "中文")."""
    for english, chinese in _PAIR.findall(source):
        if CHINESE.search(chinese) and not CHINESE.search(english):
            for text in (english, chinese):
                yield from code_names(_PLACEHOLDER.sub(" ", text[1:-1]), text is chinese)
                for held in _PLACEHOLDER.findall(text):
                    if _HOLDS_A_NAME.search(held):
                        yield f"${{{held}}} is a name from the code"
                    if _HOLDS_A_FLOAT.search(held):
                        yield f"${{{held}}} is not rounded"


def template_faults(source):
    for text in re.findall(r'"[^"\n]*"|\[[^\[\]\n]*\]', source):
        if CHINESE.search(text):
            yield from code_names(re.sub(r"#[\w.-]+", " ", text), chinese=True)


@cache
def product_faults():
    found = []
    for path in sorted(path for name in PACKAGES for path in (ROOT / name).rglob("*.*")):
        file = path.relative_to(ROOT).as_posix()
        if path.suffix == ".py":
            tree = ast.parse(path.read_text(encoding="utf-8"))
            found += [(f"{file}:{place}", fault) for place, fault in python_faults(tree)]
        elif path.suffix in (".js", ".typ") and "vendor" not in path.parts:
            faults = script_faults if path.suffix == ".js" else template_faults
            found += [(f"{file}:", fault) for fault in faults(path.read_text(encoding="utf-8"))]
    return found


def covers(exception, place):
    return place == exception if ":" in exception else place.startswith(exception)


@pytest.mark.slow
def test_no_text_shows_a_code_name_or_an_unrounded_figure():
    excepted = [place for places in EXCEPTIONS.values() for place in places]
    found = [
        f"{place}: {fault}"
        for place, fault in product_faults()
        if not any(covers(exception, place) for exception in excepted)
    ]
    assert not found, "\n".join(found)


@pytest.mark.slow
def test_every_exception_is_still_needed():
    excepted = (place for places in EXCEPTIONS.values() for place in places)
    assert [each for each in excepted if not any(covers(each, place) for place, _ in product_faults())] == []


@pytest.mark.parametrize(
    "source",
    [
        'Text("Add it", "缺少水尺间长（length_between_draft_marks_m）")',
        'Text("Set meter_counts first", "请先设置")',
        'labelled("The meter counts", "示值方向（up：累计耗量）")',
        'f"不测量 {quantity}"',
        'f"持续 {run.duration_s} s"',
        'f"持续 {run.duration_s:.10g} s"',
        'span = f"{low:g}–{high:g}"',
        '"请填写 `no_such_field`"',
    ],
)
def test_each_kind_of_fault_is_caught_in_python(source):
    assert list(python_faults(ast.parse(source).body[0].value))


def test_faults_are_caught_in_scripts_and_templates_and_sound_text_is_not():
    assert list(script_faults('t("Flow", "流量 flow_m3_h")')) == ["flow_m3_h"]
    assert list(script_faults("t(`Lasted`,\n `持续 ${run.duration_s} s`)"))
    assert list(template_faults("[实高 sounding_mm]")) == ["sounding_mm"]
    assert not list(python_faults(ast.parse('text = f"液位 {brief(level_mm)} mm，请填写 `density_kg_m3`"')))
