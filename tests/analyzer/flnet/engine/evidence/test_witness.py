"""What IP ids prove: those of other senders, and those that Linux raises by random steps."""

from dataclasses import replace

import pytest

from analyzer.flnet.simulator import (
    Fault,
    IpIdStyle,
    Observer,
    Scenario,
    Service,
    Traffic,
    uniform_nodes,
)
from analyzer.jobs.analysis import run_engine
from analyzer.protocols.options import Options
from benchmarks.trials import run_trial
from tests.script import Script

FRAMES_A_ROTATION = 12


def ring(counting, **more):
    nodes = (
        node if node.number in counting else replace(node, ip_id=IpIdStyle.CONSTANT)
        for node in uniform_nodes(6, tw=20)
    )
    return Scenario(tuple(nodes), duration=0.6, **more)


def doubtful_by_rule(findings):
    return {f.rule: f.doubtful for f in findings if f.severity != "note"}


@pytest.mark.parametrize("counting", [{5}, {1, 5, 6}])
@pytest.mark.parametrize(("rule", "lost"), [("token.hold", 36), ("token.timeout", 26)])
def test_their_ids_show_that_rotations_were_lost(counting, rule, lost):
    packets = run_trial(ring(counting)).packets
    node_2 = 10 * FRAMES_A_ROTATION + 2
    del packets[node_2 : node_2 + lost]
    findings = run_engine([packets], Options()).findings
    assert doubtful_by_rule(findings) == {rule: True, "capture.gap": False}


@pytest.mark.parametrize("poller", [4, 5])
def test_one_node_with_unseen_messages_casts_no_doubt_on_a_real_timeout(poller):
    for at in range(200, 260, 10):
        scenario = ring(
            {4, 5},
            faults=(Fault("stalled-node", 2, at / 1000),),
            observer=Observer(switch_port=True),
        )
        traffic = (Traffic(1, Service.TRANSPARENT, every=0.02),)
        nodes = (replace(n, traffic=traffic) if n.number == poller else n for n in scenario.nodes)
        findings = run_trial(replace(scenario, nodes=tuple(nodes))).analysis.findings
        assert doubtful_by_rule(findings) == {"token.timeout": False}


@pytest.mark.parametrize("gap", [0.1, 1.2])
def test_linux_ids_do_not_hide_missing_blocks(mode, gap):
    script = Script(mode=mode, ids="linux", words=1100, gap=gap).rotate(8)
    for _ in range(4):
        script.until(2).turn(blocks=script.blocks(2)[1:])
    assert script.rotate(2).faults() == {"cyclic.incomplete:2": 4}


@pytest.mark.parametrize("gap", [0.1, 1.2])
def test_linux_ids_do_not_hide_long_holds(mode, gap):
    """On the fast ring they count strictly, until the pause."""
    script = Script(mode=mode, ids="linux", gap=gap).rotate(40)
    for _ in range(3):
        script.until(2).wait(90)
        script.rotate(40)
    assert script.faults() == {"token.hold:2": 3}


def test_ids_show_a_turn_that_the_ring_did_not_hear_either():
    script = Script(mode="separate", ids="counting").rotate(8).until(2)
    script[2].ip_id += 2
    script.time_out(2)
    script.rotate(3)
    assert script.faults() | script.notes() == {"token.timeout:2": 1, "node.unheard:2": 1}
