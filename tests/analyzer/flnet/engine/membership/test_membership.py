import struct

import pytest

from dissectors.flnet.names import Names
from tests.script import Script, arp_packet

TWIN = bytes([2, 9, 9, 9, 9, 9])


def cold(mode="separate", ids="counting", **faults):
    return Script((3, 20, 21, 90, 254), mode, ids).cold_start(**faults)


def test_a_cold_start_is_healthy(mode, ids):
    assert cold(mode, ids).rotate(3).analyze().findings == ()


def test_a_restart(ring, node):
    ring.until(node).wait(3500)
    assert ring.cold_start().rotate(4).faults() == {"ring.silence": 1, "ring.restart": 1}


def test_a_node_that_does_not_return_after_a_restart_is_dropped_and_not_skipped(ring):
    ring.wait(3500)
    ring.set_ring([3, 20, 90, 254])
    assert ring.cold_start().rotate(5).faults() == {
        "ring.silence": 1,
        "ring.restart": 1,
        "node.left:21": 1,
    }


def test_a_trigger_that_the_ring_ignores_blames_nobody(ring):
    ring.request(50, tcd=65012)
    assert ring.rotate(3).faults() == {"ring.restart": 1}


@pytest.mark.parametrize("starter", [20, 90, 254])
def test_the_wrong_node_starts(mode, ids, starter):
    assert cold(mode, ids, starter=starter).rotate(3).faults() == {f"join.first-token:{starter}": 1}


def test_a_first_turn_that_the_capture_missed_is_a_gap(mode):
    script = cold(mode)
    script.turn(unseen=[0, 1])
    assert not [key for key in script.rotate(3).faults() if key.endswith(":20")]


def test_the_node_after_a_wrong_starter_is_not_blamed_if_the_capture_missed_that_turn(mode, ids):
    script = cold(mode, ids, starter=20)
    script.turn(unseen=[0, 1])
    assert "join.first-token:21" not in script.rotate(3).faults()


def test_the_lowest_node_may_stand_back_if_its_areas_overlap():
    script = Script((3, 20, 21))
    script[3].area2 = script[21].area2
    script.cold_start(starter=20).set_ring([20, 21])
    assert script.rotate(3).faults() == {}


@pytest.mark.parametrize(("late", "expected"), [(45, {}), (120, {"join.timing:20": 1})])
def test_a_request_at_the_wrong_time(late, expected):
    assert cold(late={20: late}).rotate(2).faults() == expected


def test_a_clock_step_within_a_cold_start_blames_nobody():
    script = cold().rotate(3)
    script.records[3:] = [(time + 300_000_000, data) for time, data in script.records[3:]]
    assert script.faults() == {}


@pytest.mark.parametrize("newcomer", [1, 50, 253])
def test_a_newcomer_joins_with_its_names(ring, newcomer):
    ring.request(newcomer, Names("搬送ﾗｲﾝ", "ACME", "PLC-1"))
    ring.rotate().set_ring([*ring.ring, newcomer])
    assert (ring.rotate(3).faults(), ring.notes()) == ({}, {f"node.joined:{newcomer}": 1})
    (joined,) = [node for node in ring.analyze().networks[0].nodes if node.node == newcomer]
    assert (joined.name, joined.vendor, joined.model) == ("搬送ﾗｲﾝ", "ACME", "PLC-1")


@pytest.mark.parametrize(("requests", "expected"), [(2, {}), (3, {"join.ignored:50": 1})])
def test_a_newcomer_that_is_ignored(ring, requests, expected):
    for _ in range(requests):
        ring.request(50)
        ring.rotate(3)
    assert ring.faults() == expected


def test_a_newcomer_that_gets_in_at_its_third_request_is_not_ignored(ring):
    for _ in range(3):
        ring.rotate(3).request(50)
    ring.rotate().set_ring([*ring.ring, 50])
    assert ring.rotate(3).faults() == {}


def test_an_ip_address_that_is_not_the_node_number(mode):
    script = Script(mode=mode)
    script[2].host = 77
    assert script.rotate(4).faults() == {"join.address:2": 1}


def test_a_node_in_another_subnet(ring):
    ring[50].subnet = 1
    ring.request(50, tcd=65012)
    ring.rotate(33 if ring.mode == "attached" else 16).request(50)
    assert ring.rotate(2).faults() == {"join.address:50": 1}


def test_a_swapped_unit_is_no_duplicate(ring, node):
    ring.die(node)
    ring[node].mac, ring[node].v_seq, ring[node].ip_id = TWIN, 8, 5
    ring.rotate(3).raw(arp_packet(node, TWIN))
    ring.request(node)
    ring.rotate().set_ring([*ring.ring, node])
    assert ring.rotate(3).faults() == {f"token.timeout:{node}": 3, f"node.left:{node}": 1}
    assert {f"node.restarted:{node}", f"node.joined:{node}"} <= set(ring.notes())


def test_a_twin_that_asks_to_join(ring, node):
    ring[node].mac = TWIN
    ring.request(node)
    ring[node].mac = None
    assert ring.rotate(3).faults() == {f"node.duplicate:{node}": 1}


def test_a_twin_that_takes_the_same_turns(ring):
    for _ in range(4):
        ring.until(20).turn()
        ring[20].mac = TWIN
        ring.turn(20)
        ring[20].mac = None
    firm = {key for key in ring.rotate(2).faults() if not key.endswith("?")}
    assert firm == {"node.duplicate:20"}


@pytest.mark.parametrize("at_start", [False, True])
def test_a_silent_twin_shows_in_arp(at_start):
    script = Script()
    for _ in range(3):
        script.rotate(0 if at_start else 2).raw(arp_packet(2, TWIN), gap=0.1)
    assert script.rotate(3).faults() == {"node.duplicate:2": 1}


def test_a_nodes_own_arp_is_no_duplicate():
    script = Script()
    for _ in range(3):
        script.raw(arp_packet(2, bytes([2, 0, 0, 0, 0, 2])), gap=0.1)
        script.rotate(2)
    assert script.faults() == {}


def test_a_lasting_state_counts_each_time_it_begins(ring):
    for uls in (0xC001, 0x8000, 0xE0FF, 0xA005, 0x0000):
        ring[20].uls = uls
        ring.rotate(2)
    assert ring.faults() == {"node.alarm:20": 2, "node.warning:20": 1, "node.stop:20": 1}
    assert "network itself" in str(ring.analyze().diagnosis.remarks[0])


def test_hitachis_error_code_is_explained_only_for_hitachi():
    script = Script()
    script[2].uls = 0xC0FF
    script.rotate(3)
    assert "CPU" in script.analyze(makers={2: "hitachi"}).findings[0].message
    assert "CPU" not in script.analyze().findings[0].message


def test_new_settings_are_a_note(ring):
    ring[20].tw = 120
    (finding,) = ring.rotate(2).analyze().findings
    assert (finding.rule, finding.message) == (
        "node.reconfigured",
        "Changed: TW from 50 to 120 ms.",
    )


def test_the_node_that_moves_into_anothers_area_is_named(ring):
    ring[3].area2 = (ring[90].area2[0] + 6, 2)
    assert ring.rotate(3).faults() == {"memory.overlap:3": 1}
    assert "both write CW001E-001F" in ring.analyze().findings[0].message


def test_areas_that_touch_or_are_empty_do_not_overlap(ring):
    ring[3].area2 = (ring[90].area2[0] + 2, 0)
    assert ring.rotate(3).faults() == {}


@pytest.mark.parametrize(
    ("area1", "expected"), [((510, 2), {}), ((511, 2), {"memory.range:20": 1})]
)
def test_an_area_at_the_end_of_memory(ring, area1, expected):
    ring[20].area1 = area1
    assert ring.rotate(3).faults() == expected


def test_turns_are_judged_from_the_start_of_a_cold_ring(mode, ids):
    script = cold(mode, ids)
    script.die(21)
    assert script.rotate(3).faults() == {"token.timeout:21": 3, "node.left:21": 1}


def test_a_second_ring_that_is_just_starting_is_no_stray(ring):
    other = Script((1, 2, 4))
    other.now = ring.now
    for device in other.devices.values():
        device.subnet = 7
    ring.records = sorted(ring.rotate(10).records + other.cold_start().records)
    assert ring.faults() == {}


@pytest.mark.parametrize("first", range(4))
def test_an_overlap_from_before_the_capture_names_the_same_node_wherever_it_starts(first):
    script = Script(mode="attached")
    script[2].area2 = script[4].area2
    del script.rotate(4).records[:first]
    assert script.faults() == {"memory.overlap:4": 1}


def write_areas(script, address=3000, result=0):
    areas = struct.pack("<5H", 1, *script[21].area1, address, script[21].area2[1])
    script.exchange(3, 21, 65008, 1, areas + b" " * 10, result=result)


def test_a_node_that_was_given_new_areas_is_not_blamed_for_leaving(ring):
    write_areas(ring)
    ring.die(21)
    assert ring.rotate(2).faults() == {"token.timeout:21?": 3, "node.left:21?": 1}
    assert "Node 3 had just written new areas" in str(ring.analyze().findings[0].doubt)


@pytest.mark.parametrize("because", ["refused", "the same areas", "it joined again"])
def test_a_write_that_moves_nothing_any_more_excuses_nothing(ring, because):
    address = ring[21].area2[0] if because == "the same areas" else 3000
    write_areas(ring, address, result=int(because == "refused"))
    if because == "it joined again":
        ring.request(21)
    ring.rotate().die(21)
    assert ring.rotate(2).faults()["node.left:21"] == 1


def test_a_stop_command_and_the_stop_are_one_story_with_its_end(ring):
    ring.exchange(3, 21, 65009, 1)
    ring[21].uls = 0
    summary = str(ring.rotate(2).analyze().diagnosis.summary)
    assert summary.startswith("Node 3 stopped the controller at node 21")
    assert "ended" not in summary
    ring[21].uls = 0x8000
    assert ". That ended at " in str(ring.rotate().analyze().diagnosis.summary)


@pytest.mark.parametrize(("milliseconds", "faults"), [(200, {}), (300, {"ring.silence": 1})])
def test_other_traffic_shows_that_the_ring_died_before_the_capture_ended(
    ring, milliseconds, faults
):
    ring.raw(arp_packet(99, bytes(6)), gap=milliseconds)
    assert ring.faults() == faults
