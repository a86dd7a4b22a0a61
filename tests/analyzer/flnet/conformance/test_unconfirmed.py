import io
import json
import re
import struct

import pytest

from analyzer.capture.formats import open_reader
from analyzer.flnet.conformance.unconfirmed.facts import ASSUMED, MAX_SIGHTINGS
from analyzer.flnet.simulator import Observer, Simulation, load_scenario
from analyzer.flnet.simulator.scenario import Mode
from analyzer.jobs.checking import run_checks
from analyzer.protocols.options import Options
from dissectors.flnet.acks import Ack, encode_acks
from dissectors.flnet.codes import Tcd
from dissectors.flnet.header import node_address
from dissectors.flnet.names import Names, encode_names
from tests.analyzer.flnet.conformance.bench import ring
from tests.paths import ROOT
from tests.script import Script, udp_packet

ACKS = encode_acks([Ack(20_000, 1, node_address(1), 7, 5)])
SECRET = b"\xde\xad\xbe\xef"


def listed(items, nodes=()):
    analysis, checker = run_checks(items, Options(), unconfirmed=True)
    return checker.finish(analysis, nodes, None).unconfirmed


def said(script, fact):
    """At node 2: the agreement, and what was seen."""
    (node,) = listed([script.rotate().packets()], [2])
    (found,) = (each for each in node.facts if each.id == fact)
    return found.agreement, " / ".join(str(each.seen) for each in found.sightings)


def test_the_published_frame_agrees_wherever_it_shows_anything(flnet):
    run = flnet(
        "check", ROOT / "captures/published-frame.pcap", "--unconfirmed", "--format", "json"
    )
    (node,) = json.loads(run.out)["unconfirmed"]["nodes"]
    shown = {each["id"]: each for each in node["facts"] if each["status"] != "not-shown"}
    assert set(shown) == {"mode", "m-ctl.cyclic", "address.upper", "cbn.base"}
    assert {each["status"] for each in shown.values()} == {"agrees"}
    assert shown["m-ctl.cyclic"]["sightings"] == [
        {"status": "agrees", "seen": "M_CTL 0x01000000", "frame": 1}
    ]


@pytest.mark.parametrize("words", [8, 600])
@pytest.mark.parametrize(
    ("shape", "value", "agreement"),
    [
        ("separate", 0x8200, "agrees"),
        ("separate", 0x0021, "differs"),
        ("attached", 0x0100, "agrees"),
        ("attached", 0x8200, "differs"),
    ],
)
def test_mode_is_set_against_the_tokens_shape(words, shape, value, agreement):
    script = Script(mode=shape, words=words)
    send = script.send
    script.send = lambda *arguments, **fields: send(*arguments, **fields, mode=value)
    found, seen = said(script.rotate(2), "mode")
    assert (found, f"0x{value:04X}" in seen, shape in seen) == (agreement, True, True)


def acknowledging(block, token=b"", **fields):
    script = Script().rotate(2)
    script.message(1, 2, 20_000, 5)
    script.send(2, Tcd.CYCLIC, 3, block, **fields)
    script.send(2, Tcd.TOKEN, 3, token)
    script.position += 1
    return script


@pytest.mark.parametrize(
    ("block", "token", "answer"),
    [
        (ACKS + 5 * SECRET, b"", ("agrees", "ahead of the data")),
        (5 * SECRET + ACKS, b"", ("differs", "behind the data")),
        (5 * SECRET, ACKS, ("differs", "in the separate token")),
    ],
)
def test_the_place_of_acks(block, token, answer):
    assert said(acknowledging(block, token), "ack.place") == answer
    assert said(acknowledging(block, token), "ack.layout")[0] == "agrees"


def test_bsize_and_m_ctl_of_a_frame_with_acks():
    block = ACKS + 5 * SECRET
    assert said(acknowledging(block), "ack.bsize")[0] == "agrees"
    assert said(acknowledging(block, bsize=84), "ack.bsize")[0] == "differs"
    assert said(acknowledging(block, m_ctl=0x0900_0000), "m-ctl.ack")[0] == "agrees"
    assert said(acknowledging(block, m_ctl=9), "m-ctl.ack") == ("differs", "M_CTL 0x00000009")


def test_of_bytes_that_are_not_acks_only_the_size_is_given():
    assert said(acknowledging(9 * SECRET), "ack.layout") == (
        "differs",
        "16 bytes more than its areas, with no ACK that we can read",
    )


def test_split_data():
    def sending(first, **fields):
        script = Script(words=600).rotate().until(2)
        blocks = [(cbn - 1 + first, tbn, data) for cbn, tbn, data in script.blocks(2)]
        script.turn(blocks=blocks, **fields)
        script.recording = False
        return script

    assert said(sending(0), "cbn.base")[0] == "differs"
    assert said(sending(1), "cbn.base")[0] == "agrees"
    assert said(sending(1, tfl=1268), "tfl.split")[1].endswith("TFL 1268 for 1204 bytes of data")
    assert said(sending(1), "tfl.split") == ("differs", "TFL 0 for 1204 bytes of data")


@pytest.mark.parametrize(
    ("joined", "agreement"),
    [(Names("OLD", "ACME", "R1"), "agrees"), (Names("ACME", "R1", "N"), "differs")],
)
def test_only_a_parameter_response_settles_the_names_of_a_join(joined, agreement):
    script = Script()
    script.request(2, joined)
    assert said(script, "joining.length") == ("agrees", "96 bytes, BSIZE 96")
    assert said(script, "joining.names")[0] == "undecided"
    answer = encode_names(Names("N", "ACME", "R1")) + bytes(26)
    script.exchange(1, 2, Tcd.PARAMETER_READ, 1, answer=answer)
    assert said(script, "joining.names")[0] == agreement


@pytest.mark.parametrize(
    ("pairs", "agreement"),
    [
        ([(7, 1), (8, 2)], "agrees"),
        ([(1, 1), (2, 2), (9, 9)], "undecided"),
        ([(0xFFFF_FFFF, 0xFFFF_FFFF), (2, 2)], "undecided"),
        ([(5, 5), (90_000, 90_000)], "differs"),
    ],
)
def test_how_a_response_counts(pairs, agreement):
    script = Script().rotate()
    for asked, answered in pairs:
        script.message(1, 2, Tcd.ECHO, asked)
        script.message(2, 1, Tcd.ECHO + 200, answered)
    assert said(script, "seq.response")[0] == agreement


@pytest.mark.parametrize(
    ("rotations", "agreement"), [(2, "differs"), (9, "agrees"), (30, "undecided")]
)
def test_the_delay_of_a_resend(rotations, agreement):
    script = Script().rotate(2)
    script.message(2, 1, 20_000, 1)
    script.rotate(rotations).message(2, 1, 20_000, 1)
    assert said(script, "resend.delay")[0] == agreement


def test_other_things_that_messages_and_flags_show():
    script = Script().rotate(2)
    log = [{0: 9, 12: 345, 100: 0xC0A8FA07}.get(index, 0) for index in range(128)]
    script.exchange(1, 2, Tcd.LOG_READ, 1, answer=struct.pack("<128I", *log))
    script.exchange(1, 2, Tcd.WORD_READ, 2, answer=SECRET, m_sz=4)
    script[2].v_seq, script[2].lks = 8, 0xC0
    script.message(2, 255, 65020, 1, da=0x0002_00FF)
    script.raw(udp_packet(b"set-up", node=2, port=55004))
    answers = {
        "log.counters": ("undecided", "not zero: 12=345; in use, and unknown to us: 100"),
        "word-read.size": ("differs", "4 bytes for M_SZ 4"),
        "seq.restart": ("agrees", "first SEQ 1"),
        "version3": ("undecided", "TCD 65020 / UDP port 55004"),
        "ip.unicast": ("differs", "IP broadcast"),
        "ip.broadcast": ("agrees", "IP broadcast"),
        "overlap.turns": ("agrees", "a token with the flag set"),
    }
    assert {fact: said(script, fact) for fact in answers} == answers
    assert said(script, "address.upper")[0] == "differs"


@pytest.mark.parametrize("mode", list(Mode))
@pytest.mark.parametrize(
    "flaw", [{"loss": 0.1}, {"copies": 0.5}, {"swaps": 0.2}, {"snap_length": 128}], ids=str
)
def test_a_poor_capture_makes_no_device_differ(mode, flaw):
    def differing(observer):
        nodes = load_scenario(ROOT / "tests/released/scenario-1.toml").nodes
        file = io.BytesIO()
        Simulation(ring(nodes=nodes, mode=mode, observer=observer, duration=4)).write(file)
        file.seek(0)
        facts = [it for node in listed(open_reader(file, "ring", 1)) for it in node.facts]
        assert any(each.id == "mode" and each.sightings for each in facts)
        return {each.id for each in facts if each.agreement == "differs"}

    assert differing(Observer(**flaw)) <= differing(Observer())


def test_values_that_never_repeat_are_not_all_kept():
    script = Script().rotate()
    for value in range(50):
        script.message(2, 1, 20_000, value + 1, m_ctl=value)
    assert said(script, "m-ctl.unicast")[1].count("M_CTL") == MAX_SIGHTINGS


@pytest.mark.parametrize("form", ["text", "json", "html", "junit"])
def test_every_form_has_the_list_only_when_asked(flnet, tmp_path, form):
    capture = acknowledging(5 * SECRET + ACKS).rotate().save(tmp_path / "ring.pcap")
    asked = flnet("check", capture, "--unconfirmed", "--format", form)
    plain = flnet("check", capture, "--format", form)
    assert asked.status == plain.status
    assert "behind the data" in " ".join(asked.out.split())
    assert "ack.place" not in plain.out


def test_the_list_holds_no_address_and_no_data(flnet, tmp_path):
    script = acknowledging(9 * SECRET)
    script.send(2, Tcd.PARTICIPATION, data=8 * SECRET)
    script.exchange(1, 2, Tcd.VENDOR, 6, 4 * SECRET, 4 * SECRET)
    run = flnet("check", script.save(tmp_path / "r.pcap"), "--unconfirmed", "--format", "json")
    words = json.dumps(json.loads(run.out)["unconfirmed"])
    assert "holds no process data, and no IP or MAC address" in words
    assert not re.search(r"192\.168|02:00|ad.?be|be.?ef|ef.?be", words, re.IGNORECASE)


def test_each_fact_is_documented():
    page = (ROOT / "docs/unconfirmed.md").read_text("utf-8")
    assert [each for each in ASSUMED if f"`{each}`" not in page] == []
