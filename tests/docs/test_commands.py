"""Runs the commands of the docs and the help in this system's shell: sh, or cmd.exe.

The files that they name are stand-ins. A command that needs an interface or a terminal has only
its arguments checked, as the shell delivers them: the live and TUI tests run those.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest
import typer

from analyzer.cli.language_option import take_language
from analyzer.cli.main import COMMANDS, build_app
from tests.paths import ROOT
from tests.wireshark_tools import own_home

IS_WINDOWS = sys.platform == "win32"
PAGES = [*ROOT.glob("README*.md"), *ROOT.glob("docs/*.md")]
NEEDS_MORE = re.compile(r" -i |--interface|^candump |flnet (tui|interfaces|capture)|--tui")
STAND_INS = ("line", "ring", "good", "night", "monday", "friday", "line_1")


def blocks_of(page, kinds):
    return "".join(
        re.findall(rf"^ *```(?:{kinds})\n(.*?)^ *```", page.read_text("utf-8"), re.M | re.S)
    )


def commands_of(page):
    lines = blocks_of(page, "sh|bat" if IS_WINDOWS else "sh|bash")
    found = [line.strip() for line in re.sub(r"[\\^]\n *", "", lines).splitlines()]
    for table in re.findall(
        r"^\|.* (?:command|コマンド) \|.*\n(?:\|.*\n)+", page.read_text("utf-8"), re.M
    ):
        found += re.findall(r"(?<!\[)`(flnet [^`]*)`", table)
    # The set-up lines run in CI itself.
    return [each for each in found if re.search(r"(^|\| )flnet ", each) and "venv" not in each]


@pytest.fixture
def workplace(flnet, tmp_path):
    for folder in ("captures", "docs/bench"):
        shutil.copytree(ROOT / folder, tmp_path / folder, copy_function=shutil.copyfile)
    sample = ROOT / "captures/healthy-version-2.pcapng"
    for name in STAND_INS:
        shutil.copy(sample, tmp_path / f"{name}.pcapng")
    shutil.copy(ROOT / "docs/bench/1-cold-start.toml", tmp_path / "line.toml")
    (tmp_path / "tags.csv").write_text("name,address\nOil temp,CW0002\n")
    shutil.copy(ROOT / "docs/declaration.toml", tmp_path / "device.toml")
    flnet("check", sample, "--write-plan", tmp_path / "line.csv")
    return tmp_path


@pytest.fixture
def shell(tmp_path, monkeypatch):
    """With the `flnet` that belongs to this Python on its PATH: an environment's, or the zip's."""
    folder = Path(sys.executable).parent
    places = os.pathsep.join(map(str, (folder, folder / "Scripts", folder.parent)))
    program = shutil.which("flnet", path=places) or pytest.skip("flnet is not installed")
    monkeypatch.setenv("PATH", f"{Path(program).parent}{os.pathsep}{folder}", prepend=os.pathsep)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.chdir(tmp_path)
    own_home(monkeypatch, tmp_path / "home")
    Path("arguments.py").write_text("import json, sys; print(json.dumps(sys.argv[1:]))")
    return partial(subprocess.run, shell=True, capture_output=True, errors="replace")


def delivered(shell, words):
    """They must be the same in every shell, but that sh expands wildcards."""
    arguments = json.loads(shell(f"{Path(sys.executable).name} arguments.py {words}").stdout)
    if IS_WINDOWS or "*" not in unquoted(words):
        assert arguments == shlex.split(words.partition(" #")[0])
    return arguments


def unquoted(text):
    return re.sub(r'"[^"\n]*"', "", text)


@pytest.mark.parametrize("page", [*filter(commands_of, PAGES)], ids=lambda page: page.name)
def test_the_commands_of_a_page_run(page, workplace, shell, flnet):
    parsers = typer.main.get_command(build_app()).commands
    for command in commands_of(page):
        arguments = delivered(shell, re.search(r'flnet ((?:"[^"]*"|[^|>"])*)', command)[1])
        if NEEDS_MORE.search(command) or ("verify" in command and not shutil.which("tshark")):
            name, *rest = take_language(arguments)
            parsers[name].make_context(name, rest)
        elif re.search("[|<>&]", unquoted(command)):
            run = shell(command)
            assert run.returncode == 0 and "Traceback" not in run.stderr, (command, run.stderr)
        else:  # in this process, since under wine each new one takes seconds
            run = flnet(*arguments)
            assert run.status in ((0, 1, 3) if "check" in arguments else (0,)), (command, run.err)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_block_for_every_shell_has_nothing_of_unix(page):
    assert not re.search(r" #|'|\$|&&|\\$|;", unquoted(blocks_of(page, "sh")), re.M)


def test_the_quoted_examples_of_the_help_survive_the_shell(flnet, shell, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    helps = " ".join(" ".join(flnet(name, "--help").out.split()) for name in COMMANDS)
    assert not re.search(r" '(?!flnet )[^']* [^']*'[ ,.]", helps)  # cmd.exe would take it apart
    examples = re.findall(r'"[^"]*"', helps)
    assert "\"falls('Line ready')\"" in examples
    assert delivered(shell, " ".join(examples)) == [each.strip('"') for each in examples]


@pytest.mark.parametrize("name", ["README.md", "README.ja.md", "docs/explain.md", "docs/stops.md"])
def test_a_page_shows_the_real_report(flnet, monkeypatch, name):
    monkeypatch.chdir(ROOT)
    page = (ROOT / name).read_text("utf-8")
    examples = re.findall(r"flnet ([^\n]*)\n```\n\n```text\n(.*?)```", page, re.S)
    assert examples
    for arguments, report in examples:
        out = flnet(*shlex.split(arguments)).out
        assert out.replace("captures\\", "captures/").startswith(report)
