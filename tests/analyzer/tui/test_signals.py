import pytest

from analyzer.protocols.addresses import parse_ends
from analyzer.signals.tags import load_tags
from tests.analyzer.tui.test_views import SAMPLES

PRESS = SAMPLES / "press-line.pcapng"


@pytest.fixture
def user(open_tui):
    return open_tui(
        PRESS, tags=load_tags(SAMPLES / "press-line-tags.csv", parse_ends), size=(110, 26)
    )


def row(user, name):
    return next(each for each in user.rows if each.startswith(name))


def test_two_cursors_time_one_change_against_another(user):
    user.press("8", *["down"] * 6, ">")
    assert user.browser.frame == 2723
    user.press("m", *["up"] * 6, ">")
    assert "A is 156.54 ms after B" in user.text
    assert (row(user, "Line ready").split()[-2:], row(user, "Safety gate").split()[-2:]) == (
        ["0", "1"],
        ["1", "0"],
    )
    assert "does not change again" in user.press("<").text
    assert user.press("enter").state.view == "packets"


def test_signals_are_added_and_taken_out(open_tui):
    user = open_tui(PRESS).press("8")
    assert "Press a" in user.text
    user.answer("a", "CB0002-0, CW1000")
    assert "###" in row(user, "CB0002-0") and "never received" in row(user, "CW1000")
    assert "CB0002-0" not in user.press("d").text
    assert "needs --tags" in user.answer("a", "Gate").text


def test_a_bus_has_the_chart_too(open_tui):
    user = open_tui(SAMPLES / "devicenet-slave-dies.log").press("8").answer("a", "3:IN0-0")
    assert row(user, "3:IN0-0").split()[1].endswith("????")


def test_a_condition_filters_the_packets_and_what_is_saved(user, flnet, tmp_path):
    user.answer("/", "changes('Safety gate')")
    assert "2 matches" in user.text and user.browser.frame == 2723
    user.answer("s", str(tmp_path / "gate.pcapng"))
    assert flnet("show", tmp_path / "gate.pcapng", "-e", "flnet.src").out.split() == ["3", "3"]
    stalled = flnet("show", PRESS, "-Y", "stalls('CW0001', 1)", "-e", "frame.number").out.split()
    user.press("escape")
    assert f"{len(stalled):,} matches" in user.answer("/", "stalls('Step', 1)").text
