from functools import partial

import pytest

from analyzer.findings.finding import Occurrence
from analyzer.flnet.simulator import Fault, Scenario, Simulation, uniform_nodes
from analyzer.jobs import frame_findings
from analyzer.jobs.analysis import run_engine
from analyzer.jobs.frame_findings import Batch, analyzed_first, held_back
from analyzer.model.listeners import Listener
from analyzer.model.units import SECOND
from analyzer.protocols.options import Options
from tests.sample_packets import ETHERNET


@pytest.fixture(scope="module")
def batches():
    faults = (Fault("no-response", 2, at=0.1), Fault("ignored-newcomer", 4, at=0.2))
    simulation = Simulation(Scenario(uniform_nodes(4), duration=5, faults=faults))
    packets = [
        (number, time, ETHERNET, data, length, 0)
        for number, (time, data, length) in enumerate(simulation.packets(), 1)
    ]
    return [packets[at : at + 50] for at in range(0, len(packets), 50)]


def marks(marked):
    return {
        (frame, rule) for each in marked for frame, ids in each.findings.items() for rule in ids
    }


def test_late_verdicts_reach_their_frames(batches, monkeypatch):
    monkeypatch.setattr(frame_findings, "HOLD_NS", SECOND)
    heard, warnings = [], []
    run_engine(batches, Options(listeners=(Listener(Occurrence, heard.append),)))
    expected = {(each.frame, each.rule) for each in heard}
    assert {"message.no-response", "join.ignored"} <= {rule for _, rule in expected}
    for marker in (
        partial(analyzed_first, items=batches),
        partial(held_back, warn=warnings.append),
    ):
        marked = list(marker(map(Batch, batches), options=Options()))
        assert [each.packets for each in marked] == batches
        assert marks(marked) == expected
    assert warnings == []


def test_a_stream_is_released_before_its_end(batches, monkeypatch):
    monkeypatch.setattr(frame_findings, "HOLD_NS", SECOND)
    source = map(Batch, batches)
    next(held_back(source, Options(), print))
    assert next(source, None) is not None


def test_a_verdict_that_cannot_be_waited_for_is_told(batches, monkeypatch):
    monkeypatch.setattr(frame_findings, "MAX_HELD_PACKETS", 100)
    warnings = []
    list(held_back(map(Batch, batches), Options(), warnings.append))
    assert any("message.no-response was found at frame" in str(each) for each in warnings)
