"""The views on a simulated DeviceNet bus, alone and beside other networks."""

from dataclasses import replace

import pytest
from rich.cells import cell_len

from analyzer import analyze
from analyzer.capture.export import write_packets
from analyzer.devicenet.simulator import Fault, Scenario, Simulation, Start, usual_slaves
from analyzer.model.language import Language, use_language
from analyzer.protocols.addresses import parse_ends
from analyzer.signals.tags import load_tags
from analyzer.tui.keys import KEYS
from analyzer.tui.look import ASCII
from tests.analyzer.tui.test_in_japanese import KEY_NAMES
from tests.analyzer.tui.test_screen import packets_of
from tests.japanese import english_in

NAME = "[b]\x1b[2J"
FAULTS = (
    *(Fault("power-loss", 2, at=4), Fault("missed-polls", 7, at=3), Fault("absent", 8)),
    *(Fault("power-cycle", 4, at=3.3), Fault("error-response", 1, at=3.5)),
)


@pytest.fixture(scope="module")
def simulation(tmp_path_factory):
    first, *others = usual_slaves(8)
    slaves = (replace(first, name=NAME), *others)
    simulation = Simulation(Scenario(slaves, duration=9, start=Start.COLD, faults=FAULTS))
    simulation.path = tmp_path_factory.mktemp("tui") / "bus.log"
    with simulation.path.open("wb") as stream:
        simulation.write(stream, "log")
    return simulation


@pytest.fixture
def open_bus(open_tui, simulation):
    return lambda **choices: open_tui(simulation.path, **choices)


@pytest.fixture(scope="module")
def findings(simulation):
    return {(each.rule, each.node): each for each in analyze(simulation.path).findings}


@pytest.fixture(scope="module")
def tags(tmp_path_factory):
    path = tmp_path_factory.mktemp("tags") / "tags.csv"
    path.write_text("name,address,type\nspeed,3:IN2,uint16\nlamp,CW0000,uint16\n")
    return load_tags(path, parse_ends)


@pytest.fixture(scope="module")
def alike_names(tmp_path_factory):
    named = zip(usual_slaves(2), "AB", strict=True)
    slaves = tuple(replace(each, name=f"Remote terminal with relays {end}") for each, end in named)
    path = tmp_path_factory.mktemp("tui") / "alike.log"
    with path.open("wb") as stream:
        Simulation(Scenario(slaves, duration=4, start=Start.COLD)).write(stream, "log")
    return path


def test_the_overview_gives_each_node_its_vendor_and_state(open_bus):
    user = open_bus(size=(120, 20))
    assert "4 Scan" in user.rows[0]
    assert "FAULT" in user.rows[0]
    for tile in ("0 master Sharp ok", "3 SIM-DRIVE Omron ok", "7 SIM-ANALOG Omron warning"):
        assert tile in user.text
    tiles = " ".join(user.styled("error-fill"))
    assert "2 SIM-IN16 Omron no answer" in tiles
    assert "8 absent" in tiles
    assert "4 SIM-OUT16 Omron was out" in user.text
    assert "Scan time min" in user.text
    assert "load needs --bitrate" in user.text


@pytest.mark.parametrize("size", [(80, 14), (80, 24), (120, 20), (200, 50)])
def test_long_product_names_that_begin_alike_stay_apart(open_tui, size, alike_names):
    user = open_tui(alike_names, size=size)
    for keys in ("1", "4", "5", "3 end")[: 4 if size[0] > 110 else 3]:
        assert "..A" in user.press(*keys.split()).text
        assert "..B" in user.text


def test_a_tile_leads_to_its_finding_or_its_packets(open_bus, findings):
    user = open_bus(size=(80, 30)).click("SIM-ANALOG ").press("enter")
    assert "dnet.missed" in user.text
    assert user.press("enter").browser.frame == findings["dnet.missed", 7].first_frame
    assert "Node 7: no answer seen" in user.press("tab", "end").text
    user.press("1").click("SIM-DRIVE ").press("enter")
    assert user.state.display_filter == "devicenet.node == 3"


@pytest.mark.parametrize(
    "text", ["devicenet.src == 3 and devicenet.io", "devicenet.finding", "can.len == 0"]
)
def test_filters_match_what_show_matches(open_bus, flnet, simulation, text, tmp_path):
    lines = flnet("show", simulation.path, "-Y", text).out.splitlines()[1:]
    shown = [int(line.split()[0]) for line in lines]
    user = open_bus().answer("/", text)
    assert (user.browser.status.matches, user.press("end").browser.frame) == (len(shown), shown[-1])
    user.answer("s", str(tmp_path / "saved.pcapng"))
    packets = packets_of(simulation.path)
    assert [(p[1], p[3]) for p in packets_of(tmp_path / "saved.pcapng")] == [
        (packets[frame - 1][1], packets[frame - 1][3]) for frame in shown
    ]


def test_the_scan_view_goes_scan_by_scan_and_to_missed_polls(open_bus, findings):
    missed = findings["dnet.missed", 7].frames
    user = open_bus().press("4", "m")
    assert (user.browser.frame, user.state.node) == (missed[0], 7)
    assert "5 of 6 answered Node 7: no answer seen" in user.text
    assert next(row for row in user.rows if "SIM-ANALOG" in row).split()[-1] == "none"
    assert user.press("r", ">").browser.frame == missed[1]
    assert user.press("M").browser.frame == missed[0]
    assert "6 of 6 answered Node 7 answered after" in user.press("<").text
    assert next(row for row in user.rows if "SIM-ANALOG" in row).split()[-1] == "ms"
    assert "No earlier poll is without an answer." in user.press("M").text
    assert "No scan has begun" in user.press("home").text


def test_keys_typed_ahead_each_move_one_scan(open_bus):
    user = open_bus().press("4", ">")
    for _ in range(5):
        user.screen.press(">", ">")
    assert "Scan 6," in user.settle().text


def test_memory_has_the_slaves_bytes_and_says_which_are_old(open_bus, simulation, tags):
    user = open_bus(tags=tags, size=(100, 40)).press("5")
    inputs = simulation.inputs(3)
    row = next(row for row in user.rows if "3:IN10" in row)
    assert row.split()[2:] == inputs[10:].hex(" ").upper().split()
    assert f"speed 3:IN2 {int.from_bytes(inputs[2:4], 'little')}" in user.text
    assert "lamp" not in user.text
    assert "2:IN0 5.0 s old" in user.text
    assert "6:IN0 SIM-BUTTONS" in user.text


def test_memory_goes_to_a_change_and_to_its_frame(open_bus):
    user = open_bus().press("5").answer("a", "1:out0").press("[")
    assert "1:OUT0 = " in user.text
    assert f"; frame {user.browser.frame}" in user.text
    assert "40D poll command" in user.press("enter").styled("selected")[1]
    assert "write a slave's byte as 2:IN0" in user.press("5").answer("a", "CW0000").text


def test_messages_show_a_refusal_and_join_fragments(open_bus, findings):
    user = open_bus(size=(120, 40)).answer("g", str(findings["dnet.refused", 1].first_frame))
    assert "refused" in user.press("6").styled("selected")[1]
    assert "node 0 to node 1" in user.text
    user.answer("/", 'devicenet.explicit contains "SIM-DRIVE"').press("tab", "end")
    assert "[Transaction] get: ok" in user.text


@pytest.mark.parametrize("size", [(50, 14), (200, 50)])
def test_every_key_in_every_view_leaves_a_whole_screen(open_bus, tags, size):
    user = open_bus(size=size, tags=tags)
    names = dict.fromkeys(key.names.split()[0] for key in KEYS if key.action != "quit")
    for view in "12345678":
        for name in names:
            for key in (view, name):
                user.screen.press(key, key)
                user.screen.prepare()
            assert len(user.screen.draw()) == size[1]
            user.screen.press_in_prompt("escape")
        rows = user.press(view).rows
        assert {cell_len(row) for row in rows} == {size[0]}
        assert "\x1b" not in "".join(rows)


def test_no_view_shows_english_in_japanese(open_bus):
    use_language(Language.JAPANESE)
    user = open_bus(glyphs=ASCII)
    for keys in ("1", "2", "2 enter", "4", "4 m", "5", "6", "6 enter", "7", "7 tab enter", "?"):
        user.press(*keys.split())
        assert english_in(user.text) <= KEY_NAMES | {"omron", "corporation"}
        assert not any(0x2500 <= ord(each) < 0x2600 for each in user.text)


def test_the_views_follow_the_switch_among_a_ring_and_two_buses(
    open_tui, line_capture, simulation, tags, tmp_path
):
    ring, bus = packets_of(line_capture)[:1000], packets_of(simulation.path)[:3000]
    cards = [replace(bus[0][2], index=number, name=f"can{number}") for number in (1, 2)]
    buses = [(n, time, card, *rest) for card in cards for n, time, _, *rest in bus[:-1]][1:]
    write_packets(sorted(ring + buses, key=lambda packet: packet[1]), tmp_path / "all.pcapng")
    user = open_tui(tmp_path / "all.pcapng", tags=tags)
    assert user.browser.status.matches == len(ring + buses)
    listed = {}
    for _ in range(3):
        text = user.press("w", "5").text
        network = user.browser.network_id
        listed[network] = user.browser.status.matches
        is_bus = network.startswith("can")
        assert ("4Scan" in text.replace(" ", ""), "speed" in text, "lamp" in text) == (
            is_bus,
            is_bus,
            not is_bus,
        )
        assert ("nodes on the bus" in user.press("1").text) == is_bus
    assert listed == {"192.168.250.0/24": 1000, "can1": 2998, "can2": 2999}
    assert "parameter read" in user.press("w", "6", "home").text
    assert "[can2]" in open_tui(tmp_path / "all.pcapng", size=(200, 50)).press("6", "end").text


def test_other_can_traffic_is_listed_and_not_taken_for_devicenet(open_tui, tmp_path):
    lines = (f"({1700000000 + n / 100:.6f}) can0 18FEF100#0102030405060708\n" for n in range(300))
    (tmp_path / "truck.log").write_text("".join(lines))
    user = open_tui(tmp_path / "truck.log")
    assert "18FEF100 CAN with 29-bit ids: 8 bytes" in user.press("3").text
    assert "No DeviceNet frames." in user.press("4").text
    for view in "12345678":
        assert "FAULT" not in user.press(view, "down", "enter", ">", "m", "]", "r").rows[0]
