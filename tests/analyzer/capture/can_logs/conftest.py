import pytest

from tests.can_logs import local_zone


@pytest.fixture(autouse=True)
def in_utc():
    with local_zone("UTC"):
        yield
