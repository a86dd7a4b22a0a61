"""Wireshark's real tools, for tests. They only read and write files."""

import subprocess

import pytest

from tests.namespaces import missing, need
from tests.paths import ROOT

PLUGIN = ROOT / "wireshark/flnet.lua"
SAMPLES = sorted((ROOT / "captures").glob("*.pcap*"))
HEALTHY = [path for path in SAMPLES if path.name.startswith("healthy")]
LOAD_PLUGIN = ("-X", f"lua_script:{PLUGIN}")

each_sample = pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.name)


def run(tool, *arguments):
    need(tool)
    return subprocess.run([tool, *map(str, arguments)], capture_output=True, encoding="utf-8")


def tshark_rows(path, *fields, plugin=LOAD_PLUGIN):
    """A dictionary a packet. The values of a repeated field are joined by `|`."""
    wanted = [part for field in fields for part in ("-e", field)]
    done = run("tshark", "-n", *plugin, "-r", path, "-T", "fields", "-E", "aggregator=|", *wanted)
    if (
        "aren't valid" in done.stderr
        and "Running as user" in done.stderr
        and "Lua" not in done.stderr
    ):
        missing(f"this tshark may run no Lua script for root: {done.stderr}")
    assert done.returncode == 0 and "Lua" not in done.stderr, done.stderr
    return [dict(zip(fields, line.split("\t"), strict=True)) for line in done.stdout.splitlines()]


def own_home(monkeypatch, folder):
    """Keeps the user's plug-ins and preferences out of a test, and the test out of them."""
    folder.mkdir()
    for variable in ("HOME", "USERPROFILE", "APPDATA"):
        monkeypatch.setenv(variable, str(folder))
    for variable in ("XDG_CONFIG_HOME", "WIRESHARK_CONFIG_DIR", "WIRESHARK_APPDATA"):
        monkeypatch.delenv(variable, raising=False)
    return folder


def hide_tools(monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setattr("analyzer.capture.tools._WINDOWS_ROOTS", ())
    monkeypatch.setattr("analyzer.capture.tools._MACOS_FOLDER", "/nowhere")


def watch_processes(monkeypatch):
    """A list that receives every child process, including those that asyncio starts."""
    started, start = [], subprocess.Popen.__init__

    def record(self, *arguments, **options):
        start(self, *arguments, **options)
        started.append(self)

    monkeypatch.setattr(subprocess.Popen, "__init__", record)
    return started
