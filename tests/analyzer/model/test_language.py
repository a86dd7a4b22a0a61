import ctypes
import plistlib
from types import SimpleNamespace

import pytest

from analyzer.model.language import system_language


@pytest.fixture(autouse=True)
def no_locale(monkeypatch):
    for name in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"):
        monkeypatch.delenv(name, raising=False)


@pytest.mark.parametrize(
    ("variables", "expected"),
    [
        ({"LANG": "ja_JP.UTF-8"}, "ja"),
        ({"LANG": "ja_JP.SJIS", "LC_MESSAGES": "en_GB"}, "en"),
        ({"LANG": "en_US", "LC_ALL": "ja_JP.eucJP"}, "ja"),
        ({"LANG": "de_DE", "LANGUAGE": "fr:ja:en"}, "ja"),
        ({"LANG": "ja_JP", "LANGUAGE": "en"}, "en"),
        ({"LC_ALL": "C.UTF-8", "LANG": "ja_JP", "LANGUAGE": "ja"}, "en"),
        ({"LANG": "de_DE"}, "en"),
    ],
)
def test_locale_variables(monkeypatch, variables, expected):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    assert system_language() == expected


@pytest.mark.parametrize(("display", "expected"), [(0x0411, "ja"), (0x0409, "en")])
def test_windows_display_language(monkeypatch, display, expected):
    kernel = SimpleNamespace(GetUserDefaultUILanguage=lambda: display)
    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(kernel32=kernel), raising=False)
    monkeypatch.setattr("sys.platform", "win32")
    assert system_language() == expected


def test_macos_preferred_languages(monkeypatch, tmp_path):
    monkeypatch.setattr("pathlib.Path.home", lambda: tmp_path)
    monkeypatch.setattr("sys.platform", "darwin")
    assert system_language() == "en"
    settings = tmp_path / "Library/Preferences/.GlobalPreferences.plist"
    settings.parent.mkdir(parents=True)
    settings.write_bytes(plistlib.dumps({"AppleLanguages": ["ja-JP", "en-JP"]}))
    assert system_language() == "ja"
