import pytest

from tests.analyzer.devicenet.conformance.bus_bench import Bench


@pytest.fixture
def bench(flnet, tmp_path):
    return Bench(flnet, tmp_path)
