import os

import pytest

from analyzer.flnet.wireshark.installation import installed_path, is_outdated, personal_folder
from analyzer.flnet.wireshark.plugin import plugin_source
from tests.wireshark_tools import run


def files_in(folder):
    return sorted(path for path in folder.rglob("*") if path.is_file())


def test_install_and_uninstall_touch_one_file(flnet, home):
    personal_folder().mkdir(parents=True)
    neighbour = personal_folder() / "other.lua"
    neighbour.write_text("-- mine")
    assert str(installed_path()) in flnet("wireshark", "install").out
    assert files_in(home) == [installed_path(), neighbour]
    assert installed_path().read_text(encoding="utf-8") == plugin_source()
    assert "Removed" in flnet("wireshark", "uninstall").out
    assert files_in(home) == [neighbour]
    again = flnet("wireshark", "uninstall")
    assert again.status == 0 and "no plug-in" in again.out


@pytest.mark.parametrize("user", [0, 1000])
def test_root_is_told_that_its_wireshark_may_load_no_plugin(flnet, monkeypatch, user):
    monkeypatch.setattr(os, "geteuid", lambda: user, raising=False)
    assert ("4.4 and later load no plug-in" in flnet("wireshark", "install").err) == (user == 0)


def test_the_folder_is_the_one_that_wireshark_names():
    lines = run("tshark", "-G", "folders").stdout.splitlines()
    assert [line.split("\t")[1] for line in lines if "Personal Lua" in line] == [
        str(personal_folder())
    ]


def test_the_folders_of_each_system(home, monkeypatch):
    assert personal_folder("linux") == home / ".local/lib/wireshark/plugins"
    assert personal_folder("darwin") == home / ".local/lib/wireshark/plugins"
    assert personal_folder("win32") == home / "Wireshark/plugins"
    monkeypatch.setenv("WIRESHARK_APPDATA", str(home / "stick"))
    assert personal_folder("win32") == home / "stick/plugins"


def test_an_older_copy_is_renewed(flnet):
    flnet("wireshark", "install")
    fresh = installed_path().read_bytes()
    installed_path().write_bytes(b"\xef\xbb\xbf" + fresh.replace(b"\n", b"\r\n"))
    assert not is_outdated()
    installed_path().write_bytes(fresh[:2000])
    assert is_outdated()
    flnet("wireshark", "install")
    assert installed_path().read_bytes() == fresh


@pytest.mark.parametrize("action", ["install", "uninstall"])
def test_somebody_elses_file_of_that_name_stays(flnet, action):
    personal_folder().mkdir(parents=True)
    installed_path().write_text("-- my own FL-net dissector")
    done = flnet("wireshark", action)
    assert done.status == 2 and "not our plug-in" in done.err
    assert installed_path().read_text() == "-- my own FL-net dissector"


def test_a_folder_that_cannot_be_made(flnet):
    personal_folder().parent.mkdir(parents=True)
    personal_folder().write_text("a file")
    done = flnet("wireshark", "install")
    assert done.status == 2 and "cannot write" in done.err


@pytest.mark.parametrize("arguments", [(), ("instal",), ("install", "a.pcap"), ("verify",)])
def test_wrong_arguments_get_one_line(flnet, home, arguments):
    done = flnet("wireshark", *arguments)
    assert (done.status, done.err.count("\n"), files_in(home)) == (2, 1, [])
