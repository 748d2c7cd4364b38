import pytest

from tests.acquisition.batches.depot import register


@pytest.fixture
def bench(bench):
    register(bench.client)
    return bench
