"""A scrubbed copy gives the same reports. FLNET_TRIALS=50 runs 50 times as many simulations."""

import os
import shutil

import pytest

from analyzer.devicenet import simulator as buses
from analyzer.flnet import simulator as rings
from dissectors.flnet.codes import Tcd
from tests.paths import ROOT
from tests.script import Script
from tests.scrubbing import assert_same_reports, report, scrub

TRIALS = int(os.environ.get("FLNET_TRIALS", "1"))


@pytest.mark.parametrize("seed", range(2 * TRIALS))
@pytest.mark.parametrize("kind", ["random_healthy", "random_faulty", "random_pair"])
@pytest.mark.parametrize("simulator", [rings, buses], ids=["ring", "bus"])
def test_a_simulated_network(flnet, tmp_path, simulator, kind, seed):
    scenario = getattr(simulator, kind)(seed, imperfect_observer=bool(seed % 2))
    with (path := tmp_path / "simulated").open("wb") as stream:
        simulator.Simulation(scenario).write(stream)
    assert_same_reports(flnet, path)


@pytest.mark.parametrize(
    "name",
    ["remote-stop.pcapng", "healthy-ring-poor-capture.pcapng", "devicenet-wrong-scan-list.log"],
)
def test_a_sample(flnet, tmp_path, name):
    assert_same_reports(flnet, shutil.copyfile(ROOT / "captures" / name, tmp_path / name))


def rules_after_scrubbing(flnet, ring, folder):
    copy = scrub(flnet, path := ring.rotate(2).save(folder / "ring.pcap"))
    assert_same_reports(flnet, path, copy)
    return {each["rule"] for each in report(flnet, "analyze", copy)[1]["findings"]}


@pytest.mark.parametrize("answer", [b"abcd", b"abcX"])
def test_an_echo_that_changed_still_differs(flnet, tmp_path, answer):
    ring = Script().rotate(3)
    ring.exchange(1, 2, Tcd.ECHO, 1, b"abcd", answer)
    assert ("message.payload" in rules_after_scrubbing(flnet, ring, tmp_path)) == (
        answer != b"abcd"
    )


@pytest.mark.parametrize("second", [b"abcd", b"abcX"])
def test_only_the_same_data_is_a_resend(flnet, tmp_path, second):
    ring = Script().rotate(3)
    for data in (b"abcd", second):
        ring.message(1, 2, 10000, 1, data)
    rules = rules_after_scrubbing(flnet, ring, tmp_path)
    assert ("message.retransmit" in rules) == (second == b"abcd")
