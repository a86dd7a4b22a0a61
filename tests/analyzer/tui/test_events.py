import json

import pytest

from analyzer.capture.export import write_packets
from analyzer.model import SECOND
from tests.analyzer.tui.test_screen import packets_of
from tests.analyzer.tui.test_views import SAMPLES, ring_with


def events_in(flnet, path):
    return json.loads(flnet("events", path, "--format", "json").out)["events"]


@pytest.mark.parametrize("sample", [None, "devicenet-slave-dies.log", "devicenet-plc-stops.log"])
def test_each_row_leads_to_the_frames_that_the_command_names(open_tui, flnet, line_capture, sample):
    path = SAMPLES / sample if sample else line_capture
    events, user = events_in(flnet, path), open_tui(path).press("7")
    assert user.browser.frame == 1
    assert events
    for number, event in enumerate(events, 1):
        assert f"Event {number} of {len(events)}" in user.text
        assert user.press("enter").browser.frame == event["first_frame"]
        assert user.state.view == "packets"
        user.press("7", "]")
        assert user.browser.frame == (event["last_frame"] or event["first_frame"])
        assert ("It has not ended." in user.text) == (event["end_time"] is None)
        user.press("down")


def test_a_node_has_its_downtime_and_its_own_list(open_tui, flnet, line_capture):
    (out,) = (each for each in events_in(flnet, line_capture) if each["kind"] == "out")
    user = open_tui().press("7")
    lane = next(row for row in user.rows if "■" in row)
    assert lane.split()[0] == "7"
    assert f" {out['duration_ms'] / 1000:.1f} s " in lane
    assert "\x1b" not in user.text
    user.press("tab", "down", "enter")
    assert "Event 1 of 1" in user.text
    assert "still lasts" in user.styled("resting")[0]
    assert "in ALARM" in user.styled("resting")[0]
    assert "Event 1 of 1" not in user.press("enter").text


def test_the_list_follows_the_selected_frame_through_many_events(open_tui, simulated):
    stops = [f'name = "stop", node = 2, at = {n / 10}, duration = 0.05' for n in range(5, 95)]
    user = open_tui(simulated(ring_with(*stops, nodes=3, duration=10))).press("7")
    assert not any(each.episodes for each in user.browser.status.analysis.findings)
    assert "Event 90 of 90" in user.press("end").text
    assert "Event 46 of 90" in user.answer("g", "5.08s").text
    for _ in range(40):
        user.screen.press("up", None)
    assert "Event 6 of 90" in user.settle().text


def test_times_carry_their_date_past_midnight(open_tui, line_capture, tmp_path):
    shift = (15 * 3600 - 5) * SECOND
    late = [(number, time + shift, *rest) for number, time, *rest in packets_of(line_capture)]
    write_packets(late, tmp_path / "night.pcapng")
    user = open_tui(tmp_path / "night.pcapng").press("7")
    assert user.rows[2].startswith(" 01-06 23:59:5")
    assert "01-07 00:00:03" in user.press("end").rows[-2]
    assert "01-06" not in open_tui().press("7").text


def test_a_healthy_ring_has_none(open_tui):
    user = open_tui(SAMPLES / "healthy-version-2.pcapng").press("7", "down", "enter", "]")
    assert "No events found." in user.text


def test_a_state_is_drawn_along_time(open_tui):
    user = open_tui(SAMPLES / "devicenet-plc-stops.log").press("7")
    lane = next(row for row in user.rows if "·" in row)
    assert 0.35 < lane.count("=") / (lane.count("=") + lane.count("·")) < 0.5  # 0.5 s of 1.2
