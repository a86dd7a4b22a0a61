"""Nothing is lost when a command writes a file."""

import os
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import pytest

from analyzer.capture import own_outputs
from analyzer.flnet.simulator import Fault
from tests.ring_packets import read, save, simulated
from tests.waiting import wait_until

FLNET = [sys.executable, "-m", "analyzer"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and permissions")
WRITERS = [
    "simulate --duration 0.0{n} -o out",
    "simulate --duration 0.0{n} --format pcap -o out",
    "show ring.pcapng -Y frame.number<{n} -w out",
    "show ring.pcapng -Y frame.number<{n} -o out",
    "analyze ring.pcapng --to 0.0{n} -o out",
    "check ring.pcapng --to 0.0{n} --format json -o out",
    "memory ring.pcapng CW000{n} --format csv -o out",
    "messages ring.pcapng --format json -o out",
    "replay ring.pcapng --speed 1000 --to 0.0{n} -o out",
    "rules -o out",
    "fields -o out",
]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(tmp_path / "ring.pcapng", simulated())


def files():
    return {path.name for path in Path().iterdir()} - {"ring.pcapng"}


@pytest.mark.parametrize("command", WRITERS)
def test_a_strangers_file_is_kept_and_the_commands_own_is_not(flnet, command):
    Path("out").write_text("name,address\n")
    first = flnet(*command.format(n=5).split())
    assert Path("out.bak").read_text() == "name,address\n"
    assert "The earlier out is kept as" in first.err
    again = flnet(*command.format(n=7).split())
    assert (again.status, files()) == (first.status, {"out", "out.bak"})
    assert "is kept" not in again.err


def test_a_forgotten_output_name_loses_no_capture(flnet):
    for n in (1, 2):
        flnet("simulate", "--duration", "0.05", "--seed", n, "-o", f"line_{n}.pcapng")
    before = Path("line_1.pcapng").read_bytes()
    assert (
        flnet("show", "-Y", "flnet.src == 99", "-w", "line_1.pcapng", "line_2.pcapng").status == 0
    )
    assert read("line_1.pcapng") == []
    assert Path("line_1.pcapng.bak").read_bytes() == before


def test_an_output_that_was_edited_is_kept_and_so_is_every_kept_file(flnet):
    for note in ("one", "other"):
        flnet("rules", "-o", "out")
        with Path("out").open("a") as out:
            out.write(note)
    flnet("rules", "-o", "out")
    assert Path("out.bak").read_text("utf-8").endswith("one")
    assert Path("out.2.bak").read_text("utf-8").endswith("other")


def test_without_a_cache_the_same_result_leaves_no_copy(flnet, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(Path("ring.pcapng").absolute()))
    for _ in range(2):
        assert flnet("rules", "-o", "out").status == 0
    assert files() == {"out"}


def test_the_notes_are_bounded(monkeypatch, tmp_path):
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *_, **__: tmp_path / "cache/flnet")
    monkeypatch.setattr(own_outputs, "_MOST_NOTES", 4)
    for name in "abcdefg":
        (tmp_path / name).touch()
        own_outputs.remember(tmp_path / name, "show")
    assert len(list((tmp_path / "cache/flnet/outputs").iterdir())) <= 4


def test_what_came_through_a_pipe_is_never_replaced():
    for n in (3, 4):
        command = [*FLNET, "show", "-", "-Y", f"frame.number < {n}", "-w", "out"]
        subprocess.run(command, input=Path("ring.pcapng").read_bytes(), check=True)
    assert (len(read("out.bak")), len(read("out"))) == (2, 3)


def test_findings_that_stream_into_a_file_keep_the_earlier_one(flnet):
    save(Path("ring.pcapng"), simulated(0.6, Fault("power-loss", 3, 0.1)))
    Path("out").write_text("notes")
    for _ in range(2):
        flnet("replay", "ring.pcapng", "--format", "jsonl", "-o", "out")
    assert (files(), Path("out.bak").read_text()) == ({"out", "out.bak"}, "notes")


@posix
@pytest.mark.parametrize("mode", [0o600, 0o664, 0o755])
def test_permissions_stay(flnet, mode):
    Path("out").write_text("notes")
    Path("out").chmod(mode)
    for command in ("rules", "fields"):
        flnet(command, "-o", "out")
        assert Path("out").stat().st_mode & 0o777 == mode


@pytest.mark.parametrize("is_own", [False, True])
def test_a_result_that_cannot_take_its_place_is_kept(flnet, monkeypatch, is_own):
    def locked(move):
        def attempt(source, target):
            if "out.csv" in (Path(source).name, Path(target).name):
                raise PermissionError(13, "open in Excel")
            return move(source, target)

        return attempt

    command = "memory", "ring.pcapng", "--format", "csv", "-o", "out.csv"
    flnet(*command)
    result = Path("out.csv").read_bytes()
    if not is_own:
        Path("out.csv").write_text("notes")
    before = Path("out.csv").read_bytes()
    for name in ("rename", "replace"):
        monkeypatch.setattr(os, name, locked(getattr(os, name)))
    run = flnet(*command)
    assert (run.status, files()) == (2, {"out.csv", "out.new.csv"})
    assert run.err.rstrip().endswith("out.new.csv")
    assert (Path("out.csv").read_bytes(), Path("out.new.csv").read_bytes()) == (before, result)


@posix
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_signal_leaves_no_draft(name):
    Path("out").write_text("notes")
    number = getattr(signal, name)
    command = [*FLNET, "simulate", "--duration", "1h", "-o", "out"]
    with subprocess.Popen(command, preexec_fn=lambda: signal.signal(number, signal.SIG_DFL)) as run:
        while not any(path.stat().st_size for path in Path().glob(".*.part")):
            assert run.poll() is None
            time.sleep(0.01)
        run.send_signal(number)
    assert (run.returncode, files(), Path("out").read_text()) == (-number, {"out"}, "notes")


def test_a_forgotten_output_name_loses_no_earlier_extract(flnet):
    for n in (1, 2):
        flnet("show", "ring.pcapng", "-Y", f"flnet.src == {n}", "-w", f"cut_{n}.pcapng")
    before = Path("cut_1.pcapng").read_bytes()
    for node in (99, 2):
        flnet("show", "-Y", f"flnet.src == {node}", "-w", "cut_1.pcapng", "cut_2.pcapng")
    assert files() == {"cut_1.pcapng", "cut_2.pcapng", "cut_1.pcapng.bak"}
    assert Path("cut_1.pcapng.bak").read_bytes() == before


@posix
@pytest.mark.parametrize(("source", "kept"), [("-", "out.new.pcap"), ("-i -", "out.pcap")])
def test_piped_packets_outlast_a_hangup(source, kept):
    save(Path("ring.pcapng"), simulated(2))  # more than Python's write buffer holds
    command = [*FLNET, "show", *source.split(), "-w", "out.pcap"]
    reset = partial(signal.signal, signal.SIGHUP, signal.SIG_DFL)
    with subprocess.Popen(command, stdin=subprocess.PIPE, preexec_fn=reset) as run:
        run.stdin.write(Path("ring.pcapng").read_bytes())
        run.stdin.flush()
        wait_until(lambda: any(path.stat().st_size for path in Path().glob(".*.part")))
        run.send_signal(signal.SIGHUP)
        run.wait()
    assert files() == {kept}
    assert len(read(kept)) > 10


@posix
def test_standard_output_by_its_name_is_a_stream_and_a_long_name_has_its_copy(flnet):
    Path("log").write_text("earlier\n")
    with Path("log").open("a") as log:
        subprocess.run([*FLNET, "analyze", "ring.pcapng", "-o", "/dev/stdout"], stdout=log)
    assert (files(), Path("log").read_text()[:15]) == ({"log"}, "earlier\nHEALTHY")
    Path("x" * 254).write_text("notes")
    assert flnet("rules", "-o", "x" * 254).status == 0
    assert [path.read_text() for path in Path().glob("*.bak")] == ["notes"]
