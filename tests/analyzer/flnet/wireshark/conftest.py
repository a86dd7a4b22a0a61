import pytest

from tests.wireshark_tools import own_home


@pytest.fixture(autouse=True)
def home(monkeypatch, tmp_path):
    return own_home(monkeypatch, tmp_path / "home")
