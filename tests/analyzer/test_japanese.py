"""Every command in Japanese: no English prose is left, and data stays as it is in English."""

import csv
import io
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from rich.cells import cell_len

from analyzer.cli.main import COMMANDS
from analyzer.flnet.simulator import Simulation, load_scenario
from tests.japanese import english_in
from tests.paths import ROOT

SAMPLES = sorted(ROOT.glob("captures/*.pcap*"))
FAULTY = ROOT / "captures/node-loses-power.pcapng"
PROSE_KEYS = {
    *("summary", "remarks", "message", "title", "evidence", "advice", "doubt", "headline", "text"),
    *("expected", "observed", "reason", "basis", "explanation", "meaning", "notice", "how"),
    *("request", "response", "info"),
}


@pytest.fixture(scope="module")
def services(tmp_path_factory):
    """A request and a response of every service."""
    path = tmp_path_factory.mktemp("japanese") / "試験.pcapng"
    with path.open("wb") as stream:
        Simulation(load_scenario(ROOT / "docs/bench/5-server.toml")).write(stream)
    return path


@pytest.fixture
def japanese(flnet, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")

    def run(*arguments):
        result = flnet("--lang", "ja", *arguments)
        text = result.out + result.err
        for path in (each for each in arguments if isinstance(each, Path)):
            text = text.replace(str(path), "")
        return text

    return run


@pytest.mark.parametrize("command", ["analyze", "check"])
@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.stem)
def test_reports_are_japanese_and_fit_80_columns(japanese, command, sample, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    shutil.copy(sample, "ライン1")
    adapter = "laptop"  # the name in a recorded sample
    report = japanese(command, "ライン1").replace(adapter, "")
    assert english_in(report) == set()
    assert max(map(cell_len, report.splitlines())) <= 80
    page = japanese(command, "ライン1", "--format", "html").replace(adapter, "")
    assert '<html lang="ja">' in page
    assert (
        english_in(re.sub(r"<style>.*</style>|<[^>]*>|&\w+;|\w{64}", " ", page, flags=re.S))
        == set()
    )


@pytest.mark.parametrize(
    "arguments",
    [
        "analyze",
        "check --node 2",
        "messages -V",
        "messages -V --vendor all=hitachi",
        "messages -V --vendor all=sharp",
        "show -V -Y flnet.tcd!=65000&&flnet.tcd!=65001",
        "show -V -Y frame.number<9",
        "memory --node 1",
        "memory --changes CW0000",
    ],
)
def test_lists_are_japanese(japanese, services, arguments):
    command, *options = arguments.split()
    assert english_in(japanese(command, services, *options)) == set()


@pytest.mark.parametrize(
    "arguments",
    [
        *(f"{command} --help" for command in COMMANDS),
        *("--help", "rules", "rules --all", "rules 401", "rules NDBL", "demo"),
    ],
)
def test_help_and_rules_are_japanese_and_fit_80_columns(japanese, arguments):
    text = japanese(*arguments.split())
    assert english_in(text) == set()
    assert max(map(cell_len, text.splitlines())) <= 80


@pytest.mark.parametrize(
    "arguments",
    [
        "解析",
        "analyze ない.pcap",
        "analyze --frmat=x",
        "analyze --format 表",
        "analyze --format",
        "memory",
        "memory 1 --node 0",
        "rules 1 2",
        "simulate -o ない/1",
        "simulate --list=1",
    ],
)
def test_errors_are_japanese(flnet, arguments, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    run = flnet(*arguments.split(), "--lang=ja")
    assert (run.status, run.err.count("\n"), english_in(run.err)) == (2, 1, set())
    assert not run.err.isascii()


def test_columns_line_up(japanese, services):
    heading, *rows = japanese("messages", services).splitlines()
    ends = {cell_len(re.search(r".*?\s(\d+\.\d|-) ", row)[0]) for row in rows}
    assert ends == {cell_len(heading.partition("概要")[0])}
    hints = [line for line in japanese("check", FAULTY).splitlines() if "電源を" in line]
    starts = [re.match(r"  (\S+ +)\S", line) for line in hints]
    assert len({cell_len(start[1]) for start in starts if start and not start[1].isascii()}) == 1


def without_prose(value):
    if isinstance(value, dict):
        return {key: key in PROSE_KEYS or without_prose(each) for key, each in value.items()}
    return [without_prose(each) for each in value] if isinstance(value, list) else value


@pytest.mark.parametrize(
    "arguments", ["analyze", "check", "messages -V", "memory --node 2", "show -V -Y flnet.seq>0"]
)
def test_json_differs_only_in_its_prose(flnet, services, arguments):
    command, *options = arguments.split()
    for capture in (services, FAULTY):
        english, japanese = (
            json.loads(flnet(command, capture, *options, "--format=json", "--lang", language).out)
            for language in ("en", "ja")
        )
        assert without_prose(japanese) == without_prose(english)


@pytest.mark.parametrize("command", ["messages", "memory", "show"])
def test_csv_differs_only_in_its_prose(flnet, services, command):
    english, japanese = (
        list(
            csv.DictReader(io.StringIO(flnet(command, services, "--format=csv", f"--lang={x}").out))
        )
        for x in ("en", "ja")
    )
    assert english
    assert without_prose(japanese) == without_prose(english)


def on_a_japanese_system(*arguments, code_page="cp932"):
    environment = {**os.environ, "LANGUAGE": "", "LC_ALL": "ja_JP.UTF-8", "PYTHONUTF8": "1"}
    return subprocess.run(
        [sys.executable, "-m", "analyzer", *map(str, arguments)],
        env={**environment, "PYTHONIOENCODING": code_page},
        cwd=ROOT,
        capture_output=True,
        check=False,
    )


def test_a_cp932_pipe_gets_the_same_words(flnet, services):
    for arguments in (("analyze", services), ("check", FAULTY), ("messages", services, "-V")):
        piped = on_a_japanese_system(*arguments).stdout.decode("cp932").splitlines()
        assert piped == flnet(*arguments, "--lang", "ja").out.splitlines()
    assert "ない.pcap: ファイル" in on_a_japanese_system("show", "ない.pcap").stderr.decode("cp932")
    assert on_a_japanese_system("analyze", FAULTY, "--lang", "en").stdout.startswith(b"FAULT")


def test_a_western_code_page_gets_utf_8_instead_of_question_marks():
    report = on_a_japanese_system("analyze", FAULTY, code_page="cp1252").stdout
    assert report.decode("utf-8").startswith("異常: ノード3")


def test_csv_on_a_cp932_pipe_is_what_excel_reads(services):
    sheet = on_a_japanese_system("messages", services, "--format", "csv").stdout
    assert sheet.startswith(b"\xef\xbb\xbfframe,")
    assert "ワード" in sheet.decode("utf-8")


def test_english_reads_no_catalogue():
    script = (
        "import sys; from analyzer.cli.main import main\n"
        "sys.addaudithook(lambda event, facts: event == 'open' and print(facts[0]))\n"
        "main(sys.argv[1:])"
    )
    for language, is_read in (("en", False), ("ja", True)):
        command = [sys.executable, "-c", script, "analyze", FAULTY, "--lang", language]
        opened = subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout
        assert (b"flnet.mo" in opened) == is_read
