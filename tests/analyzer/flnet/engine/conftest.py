import pytest

from tests.script import Script


@pytest.fixture(params=["attached", "separate"])
def mode(request):
    return request.param


@pytest.fixture(params=["counting", "constant", "random", "linux"])
def ids(request):
    return request.param


@pytest.fixture(params=[3, 20, 21, 90, 254])
def node(request):
    """Each place in `ring`, since the token's wrap makes the ends special."""
    return request.param


@pytest.fixture
def ring(mode, ids):
    return Script((3, 20, 21, 90, 254), mode, ids).rotate(4)
