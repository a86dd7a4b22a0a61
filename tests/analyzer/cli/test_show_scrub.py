import subprocess
import sys

import pytest

from tests.paths import ROOT
from tests.sample_packets import arp, ethernet, frame, ip, read_back, saved, udp
from tests.scrubbing import scrub

TOKENS = frame(1, 2, b"recipe A", c_sz2=4), frame(2, 1, b"recipe B", c_sz2=4)
OTHER = ethernet(ip(udp(b"password", 9600)))


@pytest.fixture
def capture(tmp_path):
    return saved(tmp_path / "line.pcapng", *TOKENS, OTHER, arp())


def test_frames_are_zeroed_and_other_traffic_is_cut(flnet, capture, tmp_path):
    run = flnet("show", capture, "-w", tmp_path / "copy.pcapng", "--scrub")
    assert (run.status, run.out) == (0, "")
    assert "4 packets were saved. Process data was zeroed." in run.err
    assert [each[3:5] for each in read_back(tmp_path / "copy.pcapng")] == [
        *((token[:106] + bytes(8), 114) for token in TOKENS),
        (OTHER[:42], 50),
        (arp(), 42),
    ]


def test_a_filter_tests_the_original_bytes(flnet, capture):
    [packet] = read_back(scrub(flnet, capture, "-Y", 'frame contains "recipe B"'))
    assert packet[3] == TOKENS[1][:106] + bytes(8)


def test_a_copy_can_be_scrubbed_again(flnet, capture):
    copy = scrub(flnet, capture)
    assert scrub(flnet, copy).read_bytes() == copy.read_bytes()


def test_pcap_cannot_say_that_it_was_scrubbed(flnet, capture, tmp_path):
    run = flnet("show", capture, "-w", tmp_path / "copy.pcap", "--scrub")
    assert "pcap cannot note that it was scrubbed" in run.err
    assert b"recipe" not in (tmp_path / "copy.pcap").read_bytes()


def test_from_a_pipe_to_a_pipe(flnet, tmp_path):
    log = tmp_path / "bus.log"
    log.write_bytes((ROOT / "captures/devicenet-slave-dies.log").read_bytes())
    command = [sys.executable, "-m", "analyzer", "show", "-", "-w", "-", "--scrub"]
    done = subprocess.run(command, input=log.read_bytes(), capture_output=True, cwd=ROOT)
    assert (done.returncode, done.stdout) == (0, scrub(flnet, log).read_bytes())


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ([], "needs -w FILE"),
        (["-o", "copy.pcapng"], "needs -w FILE"),
        (["-w", "copy.pcapng", "-x"], "cannot go with"),
        (["-w", "line.pcapng"], "is the capture that is being read"),
    ],
)
def test_refusals(flnet, capture, monkeypatch, options, complaint):
    monkeypatch.chdir(capture.parent)
    before = capture.read_bytes()
    run = flnet("show", capture, "--scrub", *options)
    assert (run.status, run.out) == (2, "")
    assert complaint in run.err
    assert [each.read_bytes() for each in capture.parent.iterdir()] == [before]
