import json
import sys
from pathlib import Path

import pytest

from analyzer.jobs.recording import hook as hooks
from analyzer.jobs.recording.hook import Hook, parse_command
from analyzer.model import InputError, Text
from analyzer.report.announcements import Announcement
from tests.waiting import wait_until

LOGS = "import sys; open(sys.argv[1], 'a').write(sys.stdin.read())"
WAITS = "import os, sys, time\nwhile not os.path.exists(sys.argv[1]): time.sleep(0.01)\n" + LOGS


def start(code, *arguments):
    notes = []
    command = [sys.executable, "-S", "-c", code, *map(str, arguments)]
    return Hook(command, lambda note: notes.append(str(note))), notes


def event(node=1, time_ns=0, name=None):
    return Announcement("out", time_ns, Text("Began"), network="ring", node=node, name=name)


def lines(path):
    return [json.loads(line) for line in path.read_text("ascii").splitlines()]


def test_a_name_from_the_wire_arrives_as_data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name = '$(touch a)`touch b`";\n搬送'
    hook, notes = start(LOGS, "log")
    hook.offer(event(name=name))
    hook.close()
    assert [line["name"] for line in lines(tmp_path / "log")] == [name]
    assert ([*tmp_path.iterdir()], notes, hook.outcomes["ok"]) == ([tmp_path / "log"], [], 1)


def test_a_full_queue_costs_the_storm_its_oldest_and_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(hooks, "MOST_WAITING", 4)
    hook, notes = start(WAITS, log := tmp_path / "log")
    hook.offer(event(1))
    wait_until(lambda: not hook.waiting)
    for number in range(1, 21):
        hook.offer(event(2 if number == 9 else 1, number))
    log.touch()
    hook.close()
    told = [(it["node"], int(it["time_epoch"][2:]), it["skipped_before"]) for it in lines(log)]
    assert sorted(told[1:3]) == [(1, 18, 0), (2, 9, 16)]
    assert told[3:] == [(1, 19, 0), (1, 20, 0)]
    assert len(notes) == 1
    assert "5 delivered, 0 failed, 0 timed out, 16 skipped" in str(hook.describe())


def test_failures_are_counted_and_told_once():
    hook, notes = start("raise SystemExit(3)")
    for _ in range(3):
        hook.offer(event(name="x" * 200_000))  # more than a pipe holds, and it is never read
    hook.close()
    assert hook.outcomes["failed"] == 3
    assert notes == ["--on-event ended with status 3. So far: once."]


def test_a_program_that_has_gone_is_a_failure(tmp_path):
    notes = []
    hook = Hook([str(tmp_path / "gone")], notes.append)
    hook.offer(event())
    hook.close()
    assert "cannot start" in str(notes[0])


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_hanging_program_is_killed_with_its_children(tmp_path, monkeypatch):
    monkeypatch.setattr(hooks, "LONGEST_RUN", 1)
    notes, pid = [], tmp_path / "pid"
    hook = Hook(["sh", "-c", f"sleep 600 & echo $! > {pid}; wait"], notes.append)
    hook.offer(event(name="x" * 200_000))
    hook.close()
    assert (hook.outcomes["timeout"], "was stopped after" in str(notes[0])) == (1, True)

    def is_dead():
        try:
            return ") Z" in Path(f"/proc/{int(pid.read_text())}/stat").read_text()
        except OSError:
            return True

    wait_until(is_dead)


def test_the_end_does_not_wait_for_ever(tmp_path, monkeypatch):
    monkeypatch.setattr(hooks, "LAST_SECONDS", 0.5)
    hook, _ = start(WAITS, tmp_path / "never")
    for _ in range(3):
        hook.offer(event())
    hook.close()
    assert hook.outcomes == {"ok": 0, "failed": 0, "timeout": 1, "skipped": 2}


def test_quotation_marks_group_words():
    assert parse_command(f'"{sys.executable}" -c "a > b" #1')[1:] == ["-c", "a > b", "#1"]


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (" ", "takes a program"),
        ("no-such-program-here", "no program that can be run"),
        ("cat >> log", "runs no shell"),
        ("cat 'log", "not closed"),
    ],
)
def test_a_command_that_cannot_work_is_refused_at_the_start(command, words):
    with pytest.raises(InputError, match=words):
        parse_command(command)
