"""Each view, worked by keys on a simulated ring."""

import json

import pytest
from rich.cells import cell_len

from analyzer import analyze
from analyzer.flnet.memory.addresses import NOTATION
from analyzer.signals.tags import load_tags
from analyzer.tui.keys import KEYS
from analyzer.tui.look import ASCII
from tests.analyzer.tui.conftest import LINE
from tests.paths import ROOT

SAMPLES = ROOT / "captures"


@pytest.fixture(scope="module")
def timeouts(line_capture):
    return next(f for f in analyze(line_capture).findings if f.rule == "token.timeout").frames


def test_the_first_screen_names_the_trouble(open_tui):
    user = open_tui()
    assert "FAULT Node 7 fell silent at 09:00:02" in user.text
    assert "3 溶接ロボ" in user.text
    assert {"ALARM", "FAULT"} <= set(user.styled("error-fill"))
    assert " ".join(user.styled("good-fill")).count("ok") == 6
    assert next(row for row in user.rows if "faults" in row).replace("─", "").split()[1] == "TLJX"
    assert "error The controller at node 5 reported an alarm" in user.text


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    path = tmp_path_factory.mktemp("plan") / "line.csv"
    names = ["", "プレス", "WELDER", *[""] * 5, "OVEN"]
    rows = "".join(f"{node},{name},,\n" for node, name in enumerate(names, 1))
    path.write_text(f"node,name,area1,area2\n{rows}", encoding="utf-8")
    return path


def test_a_plan_names_the_nodes_and_adds_its_differences(open_tui, plan):
    user = open_tui(plan=plan, size=(120, 50))
    assert "2 プレス 3 WELDER" in user.text
    missing = [f for f in user.browser.status.analysis.findings if f.rule == "plan.missing"]
    assert [finding.node for finding in missing] == [9]
    assert "plan.missing" in user.press("2").text
    user.answer("/", 'flnet.finding == "plan.missing"')
    assert user.browser.status.last_match == user.browser.status.last


def test_a_tile_opens_its_finding_or_its_packets(open_tui):
    user = open_tui().press("enter")
    assert "Node 7 fell silent at its turn" in user.styled("selected")[1]
    user.press("backspace", "left", "enter")
    assert "Filter: flnet.src == 6" in user.text


def test_254_nodes_fit_on_the_smallest_usual_screen(open_tui, simulated):
    scenario = 'nodes = 254\nduration = 4\n[[fault]]\nname = "power-loss"\nnode = 77\nat = 1.5'
    user = open_tui(simulated(scenario))
    tiles = " ".join(user.rows[4:17]).split()
    assert tiles == [f"{node}L" if node == 77 else str(node) for node in range(1, 255)]
    assert "Rotation time" in user.text
    assert "1 problem" in user.text


def test_a_poor_capture_of_a_healthy_ring_colours_no_node(open_tui):
    user = open_tui(SAMPLES / "healthy-ring-poor-capture.pcapng")
    assert not user.styled("error-fill")
    user.answer("/", "flnet.finding")
    assert not user.styled("error-row")
    assert "capture." in user.text


def test_findings_step_through_their_occurrences(open_tui, timeouts):
    user = open_tui().press("2")
    assert "What to do Check this node's power" in user.text
    for number, frame in enumerate(timeouts, 1):
        assert f"Occurrence {number} of 3" in user.press("n").text
        assert user.browser.frame == frame
    assert "This is its last occurrence." in user.press("n").text
    user.press("p", "enter")
    assert user.styled("selected")[1].startswith(f"{timeouts[1]} 09:00:02")
    assert "[error] Node 7 fell silent at its turn" in user.text
    assert user.press("down").styled("error-row")[0].endswith("[token.timeout]")


def test_the_list_moves_by_rows_pages_and_ends(open_tui):
    user = open_tui().press("3", "down", "down", "up")
    assert user.browser.frame == 2
    assert user.press("pagedown").browser.frame == 9
    assert user.press("end").browser.frame == user.browser.status.analysis.capture.packets
    assert user.press("home", "up").browser.frame == 1
    for _ in range(100):  # faster than the worker answers
        user.screen.press("down", None)
    assert user.settle().browser.frame == 101


def test_a_field_marks_its_bytes_and_stays_chosen(open_tui):
    user = open_tui(size=(200, 50)).press("3").answer("g", "100")
    user.press("tab", "down", "down", "down", "down", "right", "down")
    assert user.styled("selected")[1] == "46 41 43 4eFACN"
    assert "4 from offset 42" in user.press(".").text
    assert user.browser.frame == 101


def test_the_tree_follows_turns_and_responses(open_tui):
    user = open_tui(size=(200, 50)).press("3")
    assert "[Transaction] parameter read: ok" in user.text
    user.click("Response after", double=True)
    response = user.browser.frame
    assert "parameter read response" in user.styled("resting")[0]
    assert "[Turn of node 3] rotation 0, waited 1." in user.text
    assert user.click("Got the token", double=True).browser.frame == response - 1
    assert user.press("backspace").browser.frame == response
    assert user.click("Request  ->", double=True).browser.frame == 1


def test_the_ring_zooms_from_the_whole_capture_to_one_rotation(open_tui):
    user = open_tui().press("4")
    lanes = {row[:3].strip(): row[15:] for row in user.rows[3:12]}
    assert set(lanes["6"].strip()) == {"■"}
    assert "TL     J" in lanes["7"].replace("      ", "     ")
    assert "M" in lanes["1"]
    user.answer("g", "1s").press("r")
    assert "ms across" in user.text
    assert all(1 <= len(row[15:].replace("│", " ").split()) <= 2 for row in user.rows[4:12])
    before = user.browser.frame
    assert user.press(*["right"] * 10).browser.frame > before
    assert "The whole capture, 9.0 s" in user.press("0").text


def test_the_ring_shows_the_wait_for_a_silent_node(open_tui, timeouts):
    user = open_tui().press("4").answer("g", str(timeouts[0])).press("r", "-", "-", "-")
    assert "·" * 20 + "T" in user.rows[10]
    assert "Node 7 fell silent" in user.rows[1]


def test_memory_shows_values_changes_and_tags(open_tui, flnet, line_capture, tmp_path):
    tags = tmp_path / "tags.csv"
    tags.write_text("name,address,unit\nカウンタ,2:MW0000,回\n", encoding="utf-8")
    run = flnet("memory", line_capture, "CW0040", "--frame", 9000, "--format", "json")
    value = json.loads(run.out)["CW0040"]
    user = open_tui(tags=load_tags(tags, NOTATION)).press("5").answer("g", "9000")
    assert f"カウンタ 2:MW0000 {value}*回" in user.text
    assert f"was {value - 1}; node 2" in user.text
    assert f"{value:04X}*" in user.text
    assert f"CW0040 2 {value}*" in user.press("x").text
    assert f"CW0040 = {value + 1} " in user.answer("a", "ｃｗ００４０").press("]").text
    assert f"CW0040 = {value} " in user.press("[").text
    assert "█" in user.rows[-4]
    assert user.press("a").type("ｶｳ").press("tab").screen.prompt.text == "カウンタ"
    user.press("escape")
    assert "Bad address" in user.answer("a", "CW9999").text


def test_opening_memory_leaves_the_selection_where_it_is(open_tui):
    user = open_tui().press("5")
    assert "Words at the end" in user.text
    assert "CB0004 2 " in user.text
    assert "Frame 1 of" in user.text
    assert user.press("3").browser.frame == 1
    match = user.answer("/", "frame.number > 5000").browser.frame
    assert (match, user.press("5").browser.frame) == (5001, 5001)
    assert "Words at frame 5001" in user.text


def test_long_tags_that_begin_alike_stay_apart(open_tui, tmp_path):
    start = "Conveyor north transfer station lifter upper limit switch"
    (tmp_path / "tags.csv").write_text(f"name,address\n{start} 1,CW0000\n{start} 2,CW0001\n")
    user = open_tui(tags=load_tags(tmp_path / "tags.csv", NOTATION)).press("5")
    assert "..1 CW0000" in user.text
    assert "..2 CW0001" in user.text


def test_memory_marks_the_words_of_a_silent_node_as_old(open_tui):
    user = open_tui().press("5").answer("g", "2.9s")
    (row,) = (row for row in user.rows if "old" in row)
    assert row.startswith("CB0018   7 0.9 s old")
    assert "*" not in row


def test_messages_show_their_bodies_and_lead_to_their_frames(open_tui):
    user = open_tui().press("6", "down")
    assert "1 3 parameter read ok" in user.styled("selected")[1]
    assert "溶接ロボ" in user.text
    assert f"Request -> frame {user.browser.frame}" in user.text
    assert "parameter read request, SEQ 2" in user.press("enter").styled("selected")[1]


@pytest.mark.parametrize("size", [(50, 14), (80, 24), (200, 50), (20, 5)])
def test_every_key_in_every_view_leaves_a_whole_screen(open_tui, size):
    user = open_tui(size=size)
    names = dict.fromkeys(key.names.split()[0] for key in KEYS if key.action != "quit")
    for view in "12345678":
        for name in names:
            user.screen.press(view, view)
            user.screen.prepare()
            user.screen.press(name, name)
            user.screen.prepare()
            assert len(user.screen.draw()) == size[1] or size[0] < 50
            user.screen.press_in_prompt("escape")
        rows = user.press(view).rows
        assert {cell_len(row) for row in rows} == {size[0]}
        assert "\x1b" not in "".join(rows)


def test_wire_text_is_neither_markup_nor_control(open_tui):
    assert "[b]\\x1b[2J" in open_tui().text


def test_ascii_draws_nothing_else(open_tui, simulated):
    user = open_tui(simulated(LINE.replace("溶接ロボ", "WELDER")), glyphs=ASCII)
    assert all(user.press(view).text.isascii() for view in "1245?")


def test_tiles_do_not_say_ok_without_a_running_ring(open_tui, simulated):
    dead = """
        nodes = 3
        duration = 2
        observer = { other_traffic = 50 }
        fault = [{ name = "switch-outage", at = 0.5 }]
    """
    assert "silent silent silent" in open_tui(simulated(dead)).text
    assert "Node 11: seen" in open_tui(SAMPLES / "published-frame.pcap").text


def test_the_memory_map_names_both_senders_of_an_overlap(open_tui):
    user = open_tui(SAMPLES / "areas-overlap.pcapng").press("5")
    assert "X sent by two of the nodes 2, 5" in user.text
    assert "X 2 X" not in user.text


def test_stepping_keeps_to_the_filter_and_an_empty_one_saves_nothing(open_tui):
    user = open_tui(display_filter="flnet.src == 3 and flnet.tcd == 65000").press("3")
    first = user.browser.frame
    assert user.press(".").browser.frame - first >= 16
    user = open_tui(display_filter="flnet.src == 99")
    assert "filtered" in user.rows[-2]
    assert "nothing to save" in user.press("s").text


def test_a_narrow_screen_keeps_the_verdict(open_tui):
    assert "FAULT" in open_tui(size=(50, 14)).rows[0]


def ring_with(*faults, nodes=5, duration=5, more=""):
    listed = ",\n".join(f"{{ {fault} }}" for fault in faults)
    return f"nodes = {nodes}\nduration = {duration}\nfault = [{listed}]\n{more}"


def test_no_node_of_a_split_ring_is_singled_out(open_tui, simulated):
    user = open_tui(simulated(ring_with('name = "split-ring", node = 3, at = 1')))
    assert user.styled("warning-fill")[1].count("was dropped") == 3
    silent = [row for row in user.press("2").rows if "fell silent at its turn" in row]
    assert [row[:5] for row in silent] == ["error"] * 3


def test_an_alarm_that_has_ended_gives_way_to_a_lost_node(open_tui, simulated):
    alarm = 'name = "alarm", node = 250, at = 0.5, duration = 1'
    scenario = ring_with(alarm, 'name = "power-loss", node = 137, at = 2', nodes=254)
    user = open_tui(simulated(scenario))
    assert "FAULT Node 137 fell silent" in user.text
    assert "2 problems" in user.text
    assert "error The controller at node 250 reported an alarm" in user.text
    assert "250a" in user.text
    user = open_tui(simulated(scenario), size=(200, 50))
    assert "137 dropped 138 ok" in user.text
    assert "250 was ALARM" in user.text


def test_a_node_on_a_wrong_subnet_does_not_hide_the_ring(open_tui, simulated):
    user = open_tui(simulated(ring_with('name = "wrong-subnet", node = 5, at = 1')))
    assert "4 nodes in the ring on 192.168.250.0/24" in user.text
    assert "[192.168.249.0/24]" in user.text
    assert user.press("2").rows[2].rstrip().endswith("[2]")
    assert "Network [2] 192.168.249.0/24" in user.text


def test_a_jump_outweighs_the_starting_filter(open_tui, timeouts):
    user = open_tui(display_filter="flnet.src == 7").press("2", "enter")
    assert user.browser.frame == timeouts[0]


def test_a_clock_that_steps_back_misleads_neither_lanes_nor_trend(open_tui, simulated):
    capture = simulated(ring_with(more="observer = { clock_step = -1, clock_step_at = 3 }"))
    user = open_tui(capture).press("4").answer("g", "2.5s").press("r")
    assert "The clock stepped back" in user.rows[1]
    assert "The clock stepped back" not in user.answer("g", "1s").rows[1]
    assert "09:00:00.001 09:00:02.99" in user.press("5").text
    assert "09:00:02.000 09:00:03.99" in user.press("3", "end", "5").text


def test_the_map_of_a_large_ring_still_names_owners(open_tui, simulated):
    user = open_tui(simulated(ring_with(nodes=254, duration=1))).press("5")
    numbers = [int(each) for each in user.rows[2].split()[1:-1]]
    assert numbers == sorted(numbers)
    assert (numbers[0], len(numbers)) == (1, 15)


def test_the_tree_opens_down_to_the_fields_of_ip(open_tui):
    user = open_tui(size=(200, 50)).press("3", "tab", "down", "down", "right")
    user.click("ip.ttl (time to live): 128")
    assert "1 from offset 22" in user.text


def test_a_coarse_clock_is_named_beside_the_times(open_tui):
    user = open_tui(SAMPLES / "healthy-ring-poor-capture.pcapng")
    assert "a single hold or rotation may be off by 10 ms" in user.text
    assert user.text.count("short fault") == 1
