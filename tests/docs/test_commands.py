"""Runs the commands of the docs' `sh` blocks, on stand-ins for the files that they name.

A command that needs an interface or a terminal has only its arguments checked: the live and TUI
tests run those.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest
import typer

from analyzer.cli.language_option import take_language
from analyzer.cli.main import build_app
from tests.paths import ROOT

PAGES = [*ROOT.glob("README*.md"), *ROOT.glob("docs/*.md")]
NEEDS_MORE = re.compile(r" -i |--interface|^candump |flnet (tui|interfaces|capture)|--tui")
STAND_INS = ("line", "ring", "good", "night", "monday", "friday", "step0")


def commands_of(page):
    blocks = re.findall(r"^```sh\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)
    found = re.findall(r"^for .*?^done$|^[^\n]+", "".join(blocks).replace("\\\n", ""), re.M | re.S)
    # The set-up lines run in CI itself.
    return [each for each in found if re.search(r"(^|\s)flnet ", each) and "venv" not in each]


@pytest.fixture
def workplace(flnet, tmp_path):
    shutil.copytree(ROOT / "captures", tmp_path / "captures")
    shutil.copytree(ROOT / "docs/bench", tmp_path / "docs/bench")
    sample = ROOT / "captures/healthy-version-2.pcapng"
    for name in STAND_INS:
        shutil.copy(sample, tmp_path / f"{name}.pcapng")
    shutil.copy(ROOT / "docs/bench/1-cold-start.toml", tmp_path / "line.toml")
    (tmp_path / "tags.csv").write_text("name,address\nOil temp,CW0002\n")
    shutil.copy(ROOT / "docs/declaration.toml", tmp_path / "device.toml")
    flnet("check", sample, "--write-plan", tmp_path / "line.csv")
    return tmp_path


def check_arguments(command):
    words = shlex.split(re.search(r"flnet ([^|>]*)", command)[1], comments=True)
    name, *arguments = take_language(words)
    typer.main.get_command(build_app()).commands[name].make_context(name, arguments)


@pytest.mark.skipif(sys.platform == "win32", reason="the commands are written for sh")
@pytest.mark.parametrize("page", [*filter(commands_of, PAGES)], ids=lambda page: page.name)
def test_the_commands_of_a_page_run(page, workplace):
    flnet = f'flnet() {{ {shlex.quote(sys.executable)} -m analyzer "$@"; }}\n'
    environment = {**os.environ, "HOME": str(workplace), "PYTHONPATH": str(ROOT)}
    for variable in ("XDG_CONFIG_HOME", "WIRESHARK_CONFIG_DIR"):
        environment.pop(variable, None)
    for command in commands_of(page):
        if NEEDS_MORE.search(command) or ("verify" in command and not shutil.which("tshark")):
            check_arguments(command)
            continue
        run = subprocess.run(
            ["sh", "-c", flnet + command],
            cwd=workplace,
            env=environment,
            capture_output=True,
            text=True,
            errors="replace",
            check=False,
        )
        verdicts = (0, 1, 3) if "flnet check" in command else (0,)
        assert run.returncode in verdicts and "Traceback" not in run.stderr, (command, run.stderr)


@pytest.mark.parametrize("name", ["README.md", "README.ja.md"])
def test_the_readme_shows_the_real_report(flnet, monkeypatch, name):
    monkeypatch.chdir(ROOT)
    readme = (ROOT / name).read_text("utf-8")
    examples = re.findall(r"flnet ([^\n]*)\n```\n\n```text\n(.*?)```", readme, re.S)
    assert examples
    for arguments, report in examples:
        assert flnet(*shlex.split(arguments)).out.startswith(report)
