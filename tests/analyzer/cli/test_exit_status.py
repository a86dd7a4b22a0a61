"""The status is true, whatever has become of the standard streams."""

import os
import subprocess
import sys

import pytest

from analyzer.flnet.simulator import Fault
from tests.ring_packets import save, simulated

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs a shell's descriptors")
FLNET = [sys.executable, "-m", "analyzer"]


@pytest.fixture(scope="module")
def faulty(tmp_path_factory):
    records = simulated(0.3, Fault("token-skip", 2, 0.1))
    return save(tmp_path_factory.mktemp("status") / "skip.pcapng", records)


def run(command, capture, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.run([*FLNET, *command.format(capture).split()], **pipes | options)


@pytest.fixture
def unread():
    reading, writing = os.pipe()
    os.close(reading)
    yield writing
    os.close(writing)


@pytest.mark.parametrize(
    ("command", "status"),
    [
        ("check {}", 1),
        ("check {} --format html", 1),
        ("check {} -o /dev/stdout", 1),
        ("check {} --node 99", 3),
        ("analyze {} --fail-on error", 1),
        ("analyze {} --fail-on error --format json", 1),
        ("analyze {}", 0),
        ("show {}", 0),
    ],
)
def test_a_reader_that_has_gone_changes_no_status(faulty, unread, command, status):
    done = run(command, faulty, stdout=unread)
    assert (done.returncode, done.stderr) == (status, "")


@pytest.mark.parametrize(("command", "status"), [("check {}", 1), ("check missing.pcap", 2)])
def test_nor_does_a_standard_error_that_has_gone(faulty, unread, command, status):
    assert run(command, faulty, stderr=unread).returncode == status
    closed = run(command, faulty, preexec_fn=lambda: os.close(2))
    assert (closed.returncode, "flnet:" in closed.stdout) == (status, False)


@pytest.mark.parametrize("command", ["check {}", "show {} -w -", "simulate", "--version", "demo"])
def test_a_closed_standard_output_is_named(faulty, command):
    done = run(command, faulty, preexec_fn=lambda: os.close(1))
    assert (done.returncode, done.stderr) == (
        2,
        "flnet: standard output is closed: name a file with -o\n",
    )


def test_a_file_needs_no_standard_output(faulty, tmp_path):
    done = run(f"check {{}} -o {tmp_path}/out", faulty, preexec_fn=lambda: os.close(1))
    assert (done.returncode, (tmp_path / "out").read_text()[:4]) == (1, "FAIL")


@pytest.mark.parametrize("columns", ["0", "-5", "", "²", "1"])
def test_any_width_gives_the_report(faulty, columns):
    done = run("analyze {}", faulty, env={**os.environ, "COLUMNS": columns, "LINES": columns})
    assert done.stdout == run("analyze {}", faulty).stdout != ""


@pytest.mark.parametrize(
    "module", ["typer", "analyzer.flnet.engine.engine", "analyzer.cli.analyze"]
)
def test_ctrl_c_during_an_import_ends_quietly(faulty, module):
    script = (
        "import runpy, signal, sys\n"
        "def hook(event, arguments):\n"
        f"    if event == 'exec' and '{module.replace('.', '/')}' in arguments[0].co_filename:\n"
        "        signal.raise_signal(signal.SIGINT)\n"
        "sys.addaudithook(hook)\n"
        "runpy.run_module('analyzer', run_name='__main__')"
    )
    done = subprocess.run([sys.executable, "-c", script, "analyze", faulty], capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (130, b"", b"")
