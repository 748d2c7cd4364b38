import pytest

from tests.acquisition.job_files.samples import BOX_TABLE_AT_1000_MM, write_box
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
