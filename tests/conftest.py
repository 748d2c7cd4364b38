import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


@pytest.fixture
def bench(tmp_path):
    from tests.bench_station import Bench

    with Bench(tmp_path / "data") as bench:
        yield bench
