import random
from dataclasses import replace
from functools import cache, partial

import pytest

from analyzer.flnet.engine import engine as engine_module
from analyzer.flnet.engine.engine import Engine
from analyzer.flnet.engine.intake.fragments import MAX_HELD_PACKETS, Reassembler
from analyzer.flnet.model.memory import MemoryUpdate
from analyzer.flnet.simulator import Fault, Scenario, Simulation, uniform_nodes
from analyzer.jobs.analysis import run_engine
from analyzer.model.listeners import Listener
from analyzer.model.packets import Tick
from analyzer.protocols.options import Options
from dissectors.inet import open_envelope
from tests import mirroring
from tests.mirroring import TUNNELS, erspan2, fragmented, split, wrapped
from tests.ring_packets import batches, simulated, tagged
from tests.sample_packets import ethernet, frame, ip, numbered, udp

FAULTY = simulated(0.15, Fault("token-skip", 2, 0.05), Fault("changed-echo", 3, 0.08))
HEALTHY = simulated(0.15)


@cache
def ring_with_ids(ip_id):
    nodes = tuple(replace(node, ip_id=type(node.ip_id)(ip_id)) for node in uniform_nodes(4))
    return [tuple(each) for each in Simulation(Scenario(nodes, duration=0.15)).packets()]


def analysis_of(records, **options):
    return run_engine(batches(records, 7), Options(**options))


def outcome(records):
    """All that must not depend on how the frames were carried."""
    updates = []
    analysis = analysis_of(records, listeners=(Listener(MemoryUpdate, updates.append),))
    findings = [(each.rule, each.node, each.count, each.doubtful) for each in analysis.findings]
    return findings, analysis.capture.frames, [(each.node, each.data) for each in updates]


def blamed(analysis):
    return [each for each in analysis.findings if each.node is not None and not each.doubtful]


@pytest.mark.parametrize("wrap", TUNNELS)
def test_a_tunnel_changes_nothing_and_its_counters_miss_no_cache(wrap, monkeypatch):
    expected, opened = outcome(FAULTY), []
    assert len(expected[0]) == 2
    monkeypatch.setattr(
        engine_module, "open_envelope", lambda *given: opened.append(1) or open_envelope(*given)
    )
    assert outcome(wrapped(FAULTY, wrap)) == expected
    assert len(opened) < len(FAULTY) / 4


def test_rings_whose_tags_the_switch_stripped_stay_apart():
    both = [
        *wrapped(HEALTHY, partial(erspan2, vlan=10)),
        *wrapped(FAULTY, partial(erspan2, vlan=20)),
    ]
    analysis = analysis_of(sorted(both))
    assert [network.vlan for network in analysis.networks] == [10, 20]
    assert {each.network for each in analysis.findings} == {analysis.networks[1].id}


def test_what_a_tunnel_holds():
    link, inner, transport = open_envelope(1, erspan2(tagged(frame(), 7), 1, vlan=9))
    assert (link.vlans, link.src_mac[-1], inner.src[-1], transport.dst_port) == (
        (7,),
        11,
        11,
        55000,
    )
    assert (link.tunnel.name, link.tunnel.end) == ("ERSPAN II", 50)
    assert (link.tunnel.src, link.tunnel.session) == (bytes([10, 0, 0, 1]), 5)
    assert open_envelope(1, mirroring.tzsp(frame(), 1, port=9)).link.tunnel.name == "TZSP"
    assert open_envelope(1, mirroring.tzsp(bytes(60), 1, port=9)).link.tunnel is None


@pytest.mark.parametrize("wrap", TUNNELS)
def test_no_cut_or_changed_wrapper_raises(wrap):
    data, chance = wrap(wrap(frame(), 1), 2), random.Random(1)
    assert open_envelope(1, data).transport.dst_port == 55000 or wrap is mirroring.gre_of_ip
    packets = [data[:size] for size in range(len(data))]
    for _ in range(600):
        at = chance.randrange(12, 130)
        packets.append(data[:at] + chance.randbytes(1) + data[at + 1 :])
    assert run_engine([numbered(*packets)], Options()).capture.packets == len(packets)


@pytest.mark.parametrize(
    "records",
    [
        fragmented(FAULTY, 80),
        fragmented(FAULTY, 8),
        fragmented(FAULTY, 80, reversed),
        fragmented(FAULTY, 80, lambda pieces: [each for each in pieces for _ in "12"]),
        wrapped(fragmented(FAULTY, 80), erspan2),
        fragmented(wrapped(FAULTY, erspan2), 80),
        fragmented(wrapped(fragmented(FAULTY, 128), mirroring.tzsp), 96),
    ],
    ids=["plain", "tiny", "reversed", "copied", "in a tunnel", "of a tunnel", "both"],
)
def test_fragments_change_nothing(records):
    assert outcome(records) == outcome(FAULTY)


def test_a_frame_has_the_number_of_the_fragment_that_completes_it():
    records = fragmented(FAULTY, 48)
    number = analysis_of(records).findings[0].first_frame
    assert int.from_bytes(records[number - 1][1][20:22]) in range(1, 0x2000)


@pytest.mark.parametrize("ip_id", ["counting", "constant", "random"])
def test_a_lost_fragment_blames_nobody(ip_id):
    records = fragmented(ring_with_ids(ip_id), 48)
    whole = set(outcome(ring_with_ids(ip_id))[2])
    assert outcome(records) == outcome(ring_with_ids(ip_id))
    for lost in range(150, 178):
        updates = []
        analysis = analysis_of(
            records[:lost] + records[lost + 1 :],
            listeners=(Listener(MemoryUpdate, updates.append),),
        )
        assert not blamed(analysis)
        assert "capture.gap" in {each.rule for each in analysis.findings}
        for each in updates:  # the start of a turn's data, and never a mix of two turns
            assert any(node == each.node and data.startswith(each.data) for node, data in whole)


def test_a_port_filter_keeps_only_first_fragments_and_the_ring_is_still_judged():
    analysis = analysis_of(fragmented(HEALTHY, 80, lambda pieces: pieces[:1]))
    (finding,) = analysis.findings
    assert finding.rule == "capture.gap" and "capture filter" in finding.message
    assert analysis.networks[0].rotation.count == analysis_of(HEALTHY).networks[0].rotation.count


def test_the_end_of_a_capture_loses_nothing():
    assert analysis_of(fragmented(HEALTHY[:41], 80)[:-1]).findings == ()


def test_fragments_of_other_traffic_are_counted_and_cast_no_doubt():
    pieces = split(ethernet(ip(udp(bytes(3000), port=9), node=99)), 1480)
    time = FAULTY[20][0]
    extra = [(time, data, len(data)) for data in (*pieces, pieces[1])]
    analysis = analysis_of([*FAULTY[:21], *extra, *FAULTY[21:]])
    assert dict(analysis.capture.other_traffic) == {"UDP": 3, "IP fragment": 1}
    assert len(blamed(analysis)) == 2


def test_held_packets_are_unsettled_until_time_runs_on():
    (batch,) = batches(fragmented(HEALTHY[:41], 80)[:-1], 1000)
    engine = Engine()
    engine.feed(batch)
    before = engine.snapshot().capture
    assert before.settled_frame == len(batch) - 2
    engine.feed(Tick(batch[-1][1] + 10**9))
    assert engine.snapshot().capture.frames == before.frames + 1


def test_a_flood_of_fragments_is_held_only_so_far_and_keeps_its_order():
    flood = [split(frame(body=bytes(99), ip_id=n), 80)[n % 3] for n in range(3000)]
    packets = [(number, 0, *rest) for number, _, *rest in numbered(*flood)]
    reassembler = Reassembler()
    early = reassembler.feed(packets)
    assert len(packets) - len(early) <= MAX_HELD_PACKETS
    assert [unit.packet for unit in (*early, *reassembler.finish())] == packets
