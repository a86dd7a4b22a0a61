"""What is the same in every view: filters, going to a place, times, networks and saving."""

from dataclasses import replace

import pytest

from analyzer.capture.export import write_packets
from analyzer.capture.files import CaptureFiles
from analyzer.model.errors import InputError


def packets_of(path):
    return [packet for item in CaptureFiles([path]) if isinstance(item, list) for packet in item]


@pytest.mark.parametrize(
    "text",
    ["flnet.src == 3", "flnet.finding", "frame.time_delta > 0.05", "frame.time_relative < 1"],
)
def test_filters_match_what_show_matches(open_tui, flnet, line_capture, text):
    shown = [
        int(line.split()[0])
        for line in flnet("show", line_capture, "-Y", text).out.splitlines()[1:]
    ]
    user = open_tui().answer("/", text)
    assert f"{len(shown):,} matches" in user.text
    assert user.browser.frame == shown[0]
    assert user.press("end").browser.frame == shown[-1]
    assert user.press("escape", "up").browser.frame == shown[-1] - 1


def test_the_filter_box_explains_and_completes(open_tui):
    user = open_tui().press("/").type("flnet.scr == 3")
    assert "did you mean flnet.src?" in user.styled("error")[0]
    assert user.styled("error-fill")[-1] == "flnet.scr"
    assert user.press("enter").screen.prompt is not None
    assert user.type("flnet.tc").press("tab").screen.prompt.text == "flnet.tcd"
    user.type("flnet.src == 99").press("enter")
    assert "No packet matches the filter." in user.text
    assert user.press("escape", "/", "up").screen.prompt.text == "flnet.src == 99"


def test_a_frame_that_the_filter_hides_says_so(open_tui):
    user = open_tui(display_filter="flnet.src == 3").press("3").answer("g", "1")
    assert "Frame 1 not in the filtered list" in user.text


@pytest.mark.parametrize("typed", ["5s", "5.0", "09:00:05", "０９：００：０５"])
def test_go_to_a_time(open_tui, line_capture, typed):
    packets = packets_of(line_capture)
    start = packets[0][1] if typed.startswith("5") else packets[0][1] // 10**9 * 10**9
    expected = next(packet[0] for packet in packets if packet[1] >= start + 5 * 10**9)
    assert open_tui().answer("g", typed).browser.frame == expected


def test_go_to_refuses_what_is_not_there(open_tui):
    assert "Frames 1 to " in open_tui().answer("g", "999999").text
    assert "cannot read the time" in open_tui().answer("g", "noon").text


def test_time_is_absolute_relative_or_delta(open_tui, line_capture):
    first, second, third = (packet[1] for packet in packets_of(line_capture)[:3])
    user = open_tui().press("3", "down", "down")
    assert user.styled("selected")[1].split()[1] == f"09:00:00.{third % 10**9 // 1000:06}"
    assert user.press("t").styled("selected")[1].split()[1] == f"{(third - first) / 1e9:.6f}"
    assert user.press("t").styled("selected")[1].split()[1] == f"+{(third - second) / 1e9:.6f}"


def test_saving_writes_the_matches_and_overwrites_nothing_unasked(open_tui, line_capture, tmp_path):
    target = tmp_path / "保存.pcapng"
    target.write_text("precious")
    user = open_tui().answer("/", "ip.src == 192.168.250.3").answer("s", str(line_capture.parent))
    assert "is not a file" in user.text
    assert "exists. Enter again replaces it." in user.type(str(target)).press("enter").text
    assert target.read_text() == "precious"
    assert "Saved " in user.press("enter").text
    wanted = [(p[1], p[3]) for p in packets_of(line_capture) if p[3][29] == 3]
    assert [(p[1], p[3]) for p in packets_of(target)] == wanted


def test_saving_never_replaces_the_capture(open_tui, line_capture):
    user = open_tui(inputs=(line_capture,)).answer("s", str(line_capture)).press("enter")
    assert "That file is being read" in user.text


def test_the_network_switch(open_tui, line_capture, tmp_path):
    packets = packets_of(line_capture)
    other = replace(packets[0][2], index=1)
    healthy = [  # other units, so that it is not the same ring heard twice
        (number, time, other, data[:6] + b"\x06" + data[7:], *rest)
        for number, time, _, data, *rest in packets[:1000]
    ]
    both = tmp_path / "two.pcapng"
    write_packets(sorted(packets + healthy, key=lambda packet: packet[1]), both)
    user = open_tui(both)
    assert "This is on 192.168.250.0/24." in user.text
    assert "HEALTHY" in user.press("w").rows[0]
    assert (user.browser.network_id, user.browser.status.matches) == (
        "192.168.250.0/24 interface 1",
        1000,
    )
    assert "FAULT" in user.press("w").rows[0]
    assert user.press("w").browser.status.matches == len(packets) + 1000
    assert "HEALTHY" in open_tui(both, network="interface 1").rows[0]
    with pytest.raises(InputError, match="no network has the id"):
        open_tui(both, network="vlan 9")
    open_tui(both)


def test_a_damaged_file_opens_up_to_the_damage(open_tui, line_capture, tmp_path):
    cut = tmp_path / "cut.pcapng"
    cut.write_bytes(line_capture.read_bytes()[: packets_of(line_capture)[500][5] + 10])
    user = open_tui(cut)
    assert "cut short or damaged" in user.text
    assert user.press("3", "end").browser.frame == 500


def test_an_empty_capture_says_so_in_every_view(open_tui, tmp_path):
    write_packets([], tmp_path / "empty.pcapng")
    user = open_tui(tmp_path / "empty.pcapng")
    assert "The capture holds no packets." in user.text
    for view in "12345678":
        user.press(view, "down", "right", "enter", "tab", "enter", "n", "]", "r", ".", "end", "s")
        assert "There is nothing to save." in user.text


def test_help_and_the_bars_answer_to_clicks(open_tui):
    user = open_tui().click("Ring")
    assert "The whole capture" in user.text
    assert "Go to a frame or a time" in user.click("? Help").text
    assert "The whole capture" in user.press("q").text
    assert user.press("ｑ").screen.has_quit


def test_following_pauses_on_a_key_and_quitting_warns(open_tui):
    user = open_tui(follows=True, is_only_copy=True).press("3")
    newest = user.browser.status.last.frame
    assert user.browser.frame == newest
    assert (user.press("up").browser.frame, user.state.is_following) == (newest - 1, False)
    assert user.press("space").browser.frame == newest
    assert "will be lost" in user.press("q").text
    assert not user.press("up", "q").screen.has_quit
    assert user.press("q").screen.has_quit
