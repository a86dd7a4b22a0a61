"""What the commands make of a log."""

import gzip
import io
import json
import zipfile

import pytest

from analyzer.capture.files import CaptureFiles
from analyzer.jobs.replay import write_as_it_comes
from analyzer.model import Gap, comments_of
from tests.can_logs import read_log

LINES = [f"(1767225600.{n:03}) can{n % 2} 18FEF100#{n:02X}\n" for n in range(6)]
CLEAN = "".join(LINES)
FLAWED = "".join([*LINES[:3], "\x07oops\n", *LINES[3:5], "again\n", LINES[5]])


@pytest.fixture
def flawed(tmp_path):
    (tmp_path / "line.log").write_text(FLAWED)
    return tmp_path / "line.log"


def findings_of(run):
    return {each["rule"]: each for each in json.loads(run.out)["findings"]}


def described(log):
    return [
        (*packet[:2], packet[2].name, packet[2].resolution_ns, packet[3]) for packet in log.packets
    ]


def test_unreadable_lines_are_one_finding(flnet, flawed):
    finding = findings_of(flnet("analyze", flawed, "--format", "json"))["capture.unreadable"]
    assert (finding["severity"], finding["count"], finding["first_frame"]) == ("warning", 2, 3)
    assert (
        f'2 lines of {flawed} cannot be read: 4, 7. The first is "\\x07oops".' in finding["message"]
    )


@pytest.mark.parametrize("command", [("show", "--all"), ("messages",)])
def test_commands_without_findings_warn(flnet, flawed, command):
    assert "2 lines of" in flnet(*command, flawed).err


def test_a_cut_log_is_truncated(flnet, tmp_path):
    (tmp_path / "cut.log").write_text(CLEAN[:-2])
    finding = findings_of(flnet("analyze", tmp_path / "cut.log", "--format", "json"))
    assert "up to frame 5: line 6 has no end" in finding["capture.truncated"]["message"]


def test_a_report_does_not_replace_a_log(flnet, flawed, tmp_path):
    other = tmp_path / "other.asc"
    other.write_text(text := "date Thu Jan 1 12:00:00.000 am 2026\nbase hex  timestamps absolute\n")
    run = flnet("analyze", flawed, "-o", other)
    assert (run.status, other.read_text()) == (2, text)


def test_logs_are_found_in_folders_and_archives(tmp_path):
    (tmp_path / "notes.txt").write_text("The line stopped at nine.\n")
    (tmp_path / "z.dat").write_text("".join(LINES[:2]))
    (tmp_path / "y.gz").write_bytes(gzip.compress("".join(LINES[2:4]).encode()))
    with zipfile.ZipFile(tmp_path / "x.zip", "w") as archive:
        archive.writestr("last.log", "".join(LINES[4:]))
    packets = [each for item in CaptureFiles([tmp_path]) if isinstance(item, list) for each in item]
    assert packets == read_log(CLEAN).packets


def assert_is_copy(copy):
    assert described(copy) == described(read_log(CLEAN))
    losses = [(each.interface, each.start_ns, each.end_ns) for each in copy.notices]
    times = copy.times
    assert losses == [(index, times[at], times[at + 1]) for at in (2, 4) for index in (0, 1)]
    assert all(isinstance(each, Gap) for each in copy.notices)


def test_saved_packets_keep_channels_and_losses(flnet, flawed, tmp_path):
    flnet("show", flawed, "--all", "-w", tmp_path / "copy.pcapng")
    assert_is_copy(read_log((tmp_path / "copy.pcapng").read_bytes()))


def test_a_replay_does_too(flawed):
    out, warnings = io.BytesIO(), []
    write_as_it_comes(CaptureFiles([flawed]), out, warnings.append)
    assert_is_copy(read_log(out.getvalue()))
    assert "2 lines of" in str(*warnings)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_an_annotated_copy_does_too_and_may_be_made_again(flnet, flawed, tmp_path, pack):
    flawed.write_bytes(pack(flawed.read_bytes()))
    for _ in range(2):
        assert flnet("analyze", flawed, "--annotate", tmp_path / "noted.pcapng").status == 0
    copy = read_log((tmp_path / "noted.pcapng").read_bytes())
    assert_is_copy(copy)
    assert comments_of(copy.packets[2])[0].startswith("flnet capture.unreadable (warning)")
