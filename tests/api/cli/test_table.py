import pytest

from tests.acquisition.job_files.samples import BOX_TABLE_AT_1000_MM, BOX_TOML, write_box
from tests.system.service import tankside


@pytest.mark.slow
def test_rows_fall_on_multiples_of_the_step(tmp_path):
    assert tankside("table", write_box(tmp_path), "--step-mm", 1000).stdout == BOX_TABLE_AT_1000_MM


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flag", "value"), [("--step-mm", 0), ("--trim-by-stern-m", "nan"), ("--list-deg", "inf")]
)
def test_impossible_flags_are_refused_by_name(tmp_path, flag, value):
    done = tankside("table", write_box(tmp_path), flag, value)
    assert (done.returncode, done.stdout) == (2, "")
    assert f"{flag}: must be" in done.stderr


@pytest.mark.slow
def test_the_table_of_an_invalid_job_says_so_and_why(tmp_path):
    done = tankside("table", write_box(tmp_path, "ambient_c = 45\n" + BOX_TOML))
    assert (done.returncode, done.stdout.startswith("sounding_mm")) == (0, True)
    assert ("测量无效 Result: invalid" in done.stderr, "环境温度为 45 ℃" in done.stderr) == (True, True)
