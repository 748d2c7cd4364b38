import re

import pytest

from acquisition.job_files.model import report
from acquisition.kinds.load import load_job_file, open_job_file
from calc.messages import Finding, InputError
from tests.acquisition.job_files.samples import BOX_CSV, BOX_TOML, write_box


def test_chinese_gbk_table_in_a_windows_subfolder_equals_the_clean_one(tmp_path):
    clean = load_job_file(write_box(tmp_path))
    (tmp_path / "数据").mkdir()
    rows = "".join(f"4000;20,0;{level_m};20\r\n" for level_m in ("0,4", "0,8", "1,2", "1,6", "2"))
    text = "注水记录\r\n\r\n容量(L);量器温度(℃);液位高度(m);舱内温度(℃)\r\n" + rows
    (tmp_path / "数据" / "记录.csv").write_bytes(text.encode("gbk"))
    assert load_job_file(write_box(tmp_path, BOX_TOML.replace('"fills.csv"', r"'数据\记录.csv'"))) == clean


INLINE = """fills = [
    {measure_l = 4000, measure_c = 20, level_mm = 400, tank_c = 20},
    {measure_l = -1, measure_c = 20, level_mm = 800, tank_c = 20},
]"""


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("4000,20,800", "\n\n4000,20,-800", "fills.csv, line 5, level_mm: must be 0 or more"),
        ("4000,20,1200", "\n4000,20,700", "fills.csv, line 5, level_mm: "),
        ("4000,20,800", "4000,1e999,800", "fills.csv, line 3, measure_c: must be"),
        ('fills = "fills.csv"', INLINE, "job.toml, line 7, fills[1].measure_l: must be"),
        ("fills.csv", "absent.csv", "absent.csv: no such file"),
        ("2500.5", "nan", "job.toml, line 8, gauge.reference_height_mm: must be"),
        ("tank_material", "tank_materiel", "job.toml, line 4, tank_materiel: is not a known field"),
        ("ship-tank-volumetric", "barge", "job.toml, line 1, kind: must be one of fuel-meter, "),
        ('"ship-tank-volumetric"', "[1]", "job.toml, line 1, kind: must be one of"),
        ("kind =", "# kind =", "job.toml, kind: is missing"),
    ],
)
def test_errors_name_the_file_and_line_that_the_author_sees(tmp_path, old, new, message):
    path = write_box(tmp_path, BOX_TOML.replace(old, new), BOX_CSV.replace(old, new))
    with pytest.raises(InputError, match=re.escape(message)), open_job_file(path) as job:
        job.evaluate()


@pytest.mark.parametrize(("severity", "passed"), [("error", False), ("deviation", True), ("warning", True)])
def test_recorded_findings_join_the_report_and_its_verdict(tmp_path, severity, passed):
    job = load_job_file(write_box(tmp_path))
    finding = Finding("wait", "JJG 702 7.4.3.1", severity, "No wait", "未静置")
    result = report(job.model_copy(update={"recorded_findings": [finding]}))
    assert result["findings"] == [*report(job)["findings"], vars(finding)]
    assert result["passed"] is passed
