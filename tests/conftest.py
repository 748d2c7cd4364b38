from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")

# Every test in these is slow, marked or not.
SLOW_PATHS = [
    Path(__file__).parent / path
    for path in (
        "system",
        "acquisition/batches/day",
        "acquisition/formats/test_damaged_input.py",
        "acquisition/jobs/test_pushes.py",
        "acquisition/jobs/worksheet",
        "acquisition/kinds/fuel_meter/test_procedure.py",
        "acquisition/kinds/rail_car/test_procedure.py",
        "acquisition/kinds/ship_tank_geometric/test_by_total_station.py",
        "acquisition/kinds/ship_tank_geometric/test_scan.py",
        "acquisition/sync/test_office_sync.py",
        "api/auth/test_gate.py",
        "api/auth/test_revocation.py",
        "api/routes/office",
        "api/routes/test_instruments.py",
        "api/test_schemathesis.py",
        "calc/scan/test_shell.py",
        "firmware_bridge/discovery",
        "hil_sim/test_ports.py",
        "test_docs.py",
    )
]


def in_slow_path(path):
    return any(path.is_relative_to(slow) for slow in SLOW_PATHS)


def pytest_ignore_collect(collection_path, config):
    """Spares the quick tier the imports of tests that it would only deselect."""
    return (config.option.markexpr == "not slow" and in_slow_path(collection_path)) or None


def pytest_itemcollected(item):
    if in_slow_path(item.path):
        item.add_marker(pytest.mark.slow)


@pytest.fixture
def bench(tmp_path):
    from tests.bench_station import Bench

    with Bench(tmp_path / "data") as bench:
        yield bench
