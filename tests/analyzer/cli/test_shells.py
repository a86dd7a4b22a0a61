"""What Windows' shells and Explorer hand over."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from analyzer.cli import dropped, usage_errors
from analyzer.cli.commands import COMMANDS, JOBS
from tests.paths import ROOT

SAMPLE = ROOT / "captures/node-loses-power.pcapng"
ADVICE = "Put double quotation marks round a filter"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def opened(monkeypatch):
    opened = []
    monkeypatch.setattr(dropped, "_open", lambda report: opened.append(report) or True)
    return opened


@pytest.mark.parametrize("pattern", ["line_*.pcapng", "line?.pcap", "night*/line.pcap"])
@pytest.mark.parametrize("command", ["analyze", "show", "check", "events"])
def test_an_unmatched_wildcard_is_named(flnet, command, pattern):
    done = flnet(command, pattern)
    assert done.status == 2
    assert done.err == f"flnet: {pattern}: no such file; nothing matches the wildcard\n"


@pytest.mark.skipif(sys.platform != "win32", reason="other systems allow these names")
@pytest.mark.parametrize("words", [("-o", "what?.txt"), ("-o", "at 10:42"), ("--plan", "a?.csv")])
def test_a_name_that_windows_forbids(flnet, words):
    assert "Windows allows none of" in flnet("analyze", SAMPLE, *words).err
    assert not list(Path().iterdir())


@pytest.mark.skipif(sys.platform != "win32", reason="elsewhere it is a file's name")
def test_windows_way_to_ask_for_help(flnet):
    assert flnet("analyze", "/?").out == flnet("analyze", "--help").out


def test_a_backslash_that_swallowed_its_quotation_mark(flnet, monkeypatch):
    monkeypatch.setattr(usage_errors, "sys", SimpleNamespace(platform="win32"))
    assert "leave that backslash out" in flnet("analyze", 'my logs" --format html').err


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ("analyze -o a.HTML", "html"),
        ("events -o a.csv", "csv"),
        ("analyze -o a.html --format text", None),
        ("analyze -o a.txt", None),
        ("signals CW0000 -o a.html", None),
    ],
)
def test_a_name_that_promises_another_format_is_remarked_on(flnet, words, advice):
    command, *rest = words.split()
    done = flnet(command, SAMPLE, *rest)
    remark = f"flnet: {rest[-1]} gets plain text: you may want --format {advice}\n"
    assert (done.status, done.err) == (0, remark if advice else "")


@pytest.mark.parametrize(
    "arguments",
    [
        ("simulate", "--duration", "0.1"),
        ("show", SAMPLE, "-w", "-"),
        ("replay", SAMPLE, "--stdout"),
        ("analyze", SAMPLE, "-o", os.devnull),
    ],
    ids=lambda arguments: arguments[0],
)
def test_the_null_device_is_no_terminal(arguments):
    command = [sys.executable, "-m", "analyzer", *arguments]
    done = subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    assert done.returncode == 0, done.stderr
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    ("platform", "words", "is_advised"),
    [
        ("win32", ["'flnet.src", "==", "7'"], True),
        ("win32", ["'flnet.finding'"], True),
        ("win32", ["falls(Line", "ready)"], True),
        ("linux", ["falls(Line", "ready)"], True),
        ("linux", ["'flnet.finding'"], False),
        ("win32", ["falls('CB0000-0'"], False),
        ("win32", ["flnet.tdc"], False),
    ],
)
def test_a_filter_that_the_shell_broke_gets_advice(flnet, monkeypatch, platform, words, is_advised):
    monkeypatch.setattr(usage_errors, "sys", SimpleNamespace(platform=platform))
    done = flnet("show", SAMPLE, "-Y", *words)
    assert done.status == 2 and (ADVICE in done.err) == is_advised


def test_the_help_lists_every_command_under_its_job(flnet):
    sections = flnet("--help").out.split("\n\n")[2:-1]
    listed = [tuple(re.findall(r"^  (\w+)", section, re.M)) for section in sections]
    assert listed == [names for _, names in JOBS]
    assert [section.split()[0] for section in sections[:3]] == ["Watch", "Explain", "Pre-check"]
    assert len(set(COMMANDS)) == 20


def test_a_dropped_capture_gets_its_report_beside_it(opened, tmp_path):
    shutil.copyfile(SAMPLE, "-A&B line.pcapng")
    assert dropped.open_report(["-A&B line.pcapng"]) == 0
    assert opened == [tmp_path / "-A&B line.pcapng-report.html"]
    assert "Node 3 fell silent" in opened[0].read_text("utf-8")
    assert len(list(tmp_path.iterdir())) == 2
    shutil.copyfile(ROOT / "captures/remote-stop.pcapng", "b.pcapng")
    assert dropped.open_report(["b.pcapng", "-A&B line.pcapng"]) == 0
    assert opened[1].name == "-A&B line.pcapng+1-report.html"


def test_without_a_browser_the_reports_place_is_told(monkeypatch, capsys):
    monkeypatch.setattr(dropped, "_open", lambda _: False)
    assert dropped.open_report([shutil.copyfile(SAMPLE, "a.pcapng")]) == 2
    assert "a.pcapng-report.html\nNo browser started." in capsys.readouterr().out


def test_a_read_only_folder_sends_the_report_to_the_temporary_one(opened, tmp_path, monkeypatch):
    def touch(path, *arguments, touch=Path.touch):
        if path.parent == SAMPLE.parent:
            raise PermissionError
        touch(path, *arguments)

    monkeypatch.setattr(Path, "touch", touch)
    monkeypatch.setattr(dropped.tempfile, "gettempdir", lambda: tmp_path)
    assert dropped.open_report([str(SAMPLE)]) == 0
    assert opened == list(tmp_path.iterdir()) == [tmp_path / f"{SAMPLE.name}-report.html"]


@pytest.mark.parametrize(("names", "said"), [([], "Drop a capture"), (["a.pdf"], "a PDF document")])
def test_the_window_stays_open_on_an_error(opened, monkeypatch, capsys, names, said):
    Path("a.pdf").write_text("%PDF-1.7")
    monkeypatch.setattr(dropped, "is_terminal", lambda _: True)
    monkeypatch.setattr("builtins.input", print)
    assert dropped.open_report(names) == 2
    out, err = capsys.readouterr()
    assert said in out + err and out.endswith("Press Enter to close this window.\n")
    assert not opened and list(Path().iterdir()) == [Path("a.pdf")]
