import json
import re

import pytest

from tests.acquisition.job_files.samples import BOX_CSV, BOX_TOML, write_box
from tests.system.service import tankside


def test_json_has_figures_findings_and_verdict(tmp_path):
    result = json.loads(tankside("calc", write_box(tmp_path), "--json").stdout)
    assert result["max_capacity_l"] == pytest.approx(20_000)
    assert (result["kind"], result["name"], result["simulated"]) == ("ship-tank-volumetric", "box", False)
    assert result["passed"] is True


@pytest.mark.slow
def test_summary_of_an_invalid_job_is_bilingual_and_exits_0(tmp_path):
    toml = BOX_TOML.replace('"box"', '"[/bold] :ship:"\nsimulated = true\nambient_c = 42')
    done = tankside("calc", write_box(tmp_path, toml))
    assert done.returncode == 0
    assert re.search(r"最大容量 Maximum capacity +20000\.0 L", done.stdout)
    for words in ("[/bold] :ship:", "SIMULATED", "JJG 702", "Result: invalid"):
        assert words in done.stdout


@pytest.mark.slow
def test_bad_input_exits_2_with_one_message(tmp_path):
    done = tankside("calc", write_box(tmp_path, csv=BOX_CSV.replace("800", "8OO")), "--json")
    assert (done.returncode, done.stdout) == (2, "")
    assert "fills.csv, line 3, level_mm: '8OO' is not a number" in done.stderr
    assert "Traceback" not in done.stderr
