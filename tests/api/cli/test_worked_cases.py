"""The commands against the worked cases' answers. A new kind joins by adding its case to TOLERANCES."""

import csv
import json

import pytest

from tests.in_process import invoke
from tests.shared_data import shared_path

TOLERANCES = {
    "appendix-b": {"abs": 0.1},
    "rail-car": {"abs": 0.01},
    "fuel-meter": {"rel": 1e-4},
    **{case: {"abs": 1} for case in ("box-tube", "box-hatch", "box-deadwood")},
    **{case: {"rel": 1e-3, "abs": 10} for case in ("wing", "bow")},
}


def tankside(*arguments):
    done = invoke(*arguments)
    assert done.exit_code == 0
    return done


def assert_matches(result, expected, tolerance):
    if isinstance(expected, dict):
        for field, value in expected.items():
            assert_matches(result[field], value, tolerance)
    elif isinstance(expected, list):
        for item, value in zip(result, expected, strict=True):
            assert_matches(item, value, tolerance)
    else:
        assert result == pytest.approx(expected, **tolerance)


@pytest.mark.parametrize("case", TOLERANCES)
def test_commands_give_the_expected_answers(case):
    job = shared_path(f"cases/{case}.toml")
    expected = json.loads(shared_path("cases/expected.json").read_text(encoding="utf-8"))[case]
    del expected["tolerance"]
    rows = expected.pop("table", [])
    assert_matches(json.loads(tankside("calc", job, "--json").stdout), expected, TOLERANCES[case])

    tables = {}
    for row in rows:
        tilt = ("--trim-by-stern-m", row.get("trim_by_stern_m", 0), "--list-deg", row.get("list_deg", 0))
        if tilt not in tables:
            printed = csv.DictReader(tankside("table", job, *tilt).stdout.splitlines())
            tables[tilt] = {int(line["sounding_mm"]): float(line["volume_l"]) for line in printed}
        assert_matches(tables[tilt][row["sounding_mm"]], row["volume_l"], TOLERANCES[case])
