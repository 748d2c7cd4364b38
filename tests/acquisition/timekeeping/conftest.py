import time

import pytest

from tests.acquisition.timekeeping.clocks import RealClock
from tests.bench_station import Bench


@pytest.fixture(autouse=True)
def in_greenwich():
    if not hasattr(time, "tzset"):
        pytest.skip("Windows keeps the PC's own time zone")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TZ", "UTC0")
        time.tzset()
        yield
    time.tzset()


@pytest.fixture
def real(tmp_path):
    with Bench(tmp_path / "real", RealClock()) as bench:
        yield bench
