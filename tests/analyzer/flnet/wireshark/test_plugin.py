import random
import re
import struct

import pytest

import analyzer
from analyzer.flnet.simulator import Fault, Scenario, Simulation, uniform_nodes
from analyzer.flnet.wireshark.plugin import SHARED_FIELDS, plugin_source
from dissectors.flnet.services import encode_profile
from tests.paths import ROOT
from tests.ring_packets import save
from tests.sample_packets import arp, ethernet, frame, ip, saved, udp
from tests.wireshark_tools import HEALTHY, LOAD_PLUGIN, PLUGIN, run, tshark_rows

PROTOCOL, INFO, NOTES = "_ws.col.Protocol", "_ws.col.Info", "_ws.expert.message"


def sent(port=55000, **fields):
    data = frame(**{"tw": 50, **fields})
    return data[:36] + port.to_bytes(2) + data[38:]


def message(tcd, body=b"", **fields):
    return sent(55001, tcd=tcd, body=body, seq=9, **fields)


def test_the_repository_copy_is_fresh():
    renew = "python -m analyzer.flnet.wireshark.plugin wireshark/flnet.lua"
    assert PLUGIN.read_text(encoding="utf-8") == plugin_source(), f"run: {renew}"


def test_it_compiles_as_lua_5_4_and_uses_no_library_that_differs():
    listing = run("luac5.4", "-l", "-l", "-p", PLUGIN)
    assert listing.returncode == 0, listing.stderr
    uses_global = r'(?:[GS]ETTABUP.*_ENV|GETUPVAL.*_ENV\n.*LOADK.*;) "(\w+)"'
    assert set(re.findall(uses_global, listing.stdout)) == {
        *("ipairs", "pairs", "pcall", "tonumber", "tostring", "type", "math", "string", "table"),
        *("Dissector", "DissectorTable", "Field", "Proto", "ProtoExpert", "ProtoField"),
        *("base", "expert", "register_postdissector"),
    }
    assert set(re.findall(r"\b(?:math|string|table)\.\w+", plugin_source())) == {
        *("math.max", "string.char", "string.format", "table.concat", "table.insert")
    }


def test_the_published_frame_under_our_filter_names():
    names = [field.name for field in SHARED_FIELDS]
    (row,) = tshark_rows(ROOT / "captures/published-frame.pcap", PROTOCOL, INFO, NOTES, *names)
    expected = {
        PROTOCOL: "FL-net",
        INFO: "11 → 1 token + data 1/1, 136 bytes",
        NOTES: "",
        "flnet.src": "11",
        "flnet.dst": "1",
        "flnet.tcd": "65000",
        "flnet.c_ad2": "0x0280",
        "flnet.tw": "50",
        "flnet.data_len": "136",
    }
    assert {name: row[name] for name in expected} == expected


@pytest.mark.parametrize("sample", HEALTHY, ids=lambda path: path.name)
def test_no_healthy_sample_has_a_malformed_or_misnamed_frame(sample):
    rows = tshark_rows(sample, PROTOCOL, NOTES, "_ws.malformed", "frame.protocols")
    assert len(rows) == analyzer.analyze(sample).capture.frames
    assert {tuple(row.values()) for row in rows} == {
        ("FL-net", "", "", "eth:ethertype:ip:udp:flnet")
    }


def test_it_wins_on_any_port_and_leaves_other_traffic_alone(tmp_path):
    cltp = ethernet(ip(udp(b"\x01\x40data", port=55000)))
    dns = ethernet(ip(udp(bytes.fromhex("0001 0100 0001 0000 0000 0000 016100 0001 0001"), 53)))
    setup = ethernet(ip(udp(b"FACN" + bytes(20), port=55004)))
    quoted = ethernet(ip(bytes([3, 3, 0, 0, 0, 0, 0, 0]) + sent()[14:], protocol=1))
    others = [cltp, dns, arp(), setup, quoted, ethernet(ip(udp(b"FA")))]
    elsewhere = sent(40001)[:34] + (40000).to_bytes(2) + sent(40001)[36:]
    path = saved(tmp_path / "mixed.pcap", *others, sent(), elsewhere, sent(53))
    columns = PROTOCOL, INFO, "frame.protocols"
    rows = tshark_rows(path, *columns)
    assert rows[: len(others)] == tshark_rows(path, *columns, plugin=())[: len(others)]
    # As displayed: in 4.6, the fields that stand for the columns are filled before our last turn.
    layout = "-T", "tabs", "-o", 'gui.column.format:"Protocol","%p","Info","%i"'
    shown = run("tshark", "-n", *LOAD_PLUGIN, "-r", path, *layout).stdout.splitlines()
    assert shown[len(others) :] == 3 * ["FL-net\t11 → 1 token"]


def test_info_and_bodies(tmp_path):
    names = "搬送ｺﾝ1".encode("cp932").ljust(10) + b"ACME\0old.." + b"A\x1b[0m     "
    acks = bytes([0, 1, 0, 0]) + struct.pack(">HHIII", 65005, 1, 0x10003, 7, 42)
    profile = encode_profile({"VENDOR": "ACME", "REVDATE": [2024, 2, 29]})
    indefinite = bytes.fromhex("3080 3080 1302 4944 020105 0000 0000")
    log = struct.pack("<128I", *(7 if index == 62 else 0 for index in range(128)))
    cases = [
        (sent(55002, tcd=65002, dst=255, body=names + bytes(2)), "flnet.name", "搬送ｺﾝ1",
         "11 → all participation request, 搬送ｺﾝ1, ACME, A\ufffd[0m"),
        (sent(body=acks + b"\x01\x02", c_sz1=1), "flnet.cyclic", "0102",
         "11 → 1 token + data 1/1, 22 bytes, ACK to 3 for SEQ 42"),
        (sent(tcd=65001, body=b"\x01\x02" + acks, c_sz1=1), "flnet.ack.seq", "42",
         "11 → 1 data 1/1, 22 bytes, ACK to 3 for SEQ 42"),
        (sent(body=b"\0\1" + b"\7" * 18 + acks, c_sz1=10), "flnet.ack.seq", "42",
         "11 → 1 token + data 1/1, 40 bytes, ACK to 3 for SEQ 42"),
        (message(65006, b"\x34\x12", m_sz=1, m_add=0x400), "flnet.block", "3412",
         "11 → 1 word block write request, SEQ 9: 1 word at 0x00000400"),
        (message(65207, names + struct.pack("<13H", *range(13))), "flnet.parameter.rct", "9",
         "11 → 1 parameter read response, SEQ 9: 搬送ｺﾝ1, ACME, A\ufffd[0m"),
        (message(65008, struct.pack("<5H10s", 2, 0, 0, 0, 0, b"N")), "flnet.parameter.name", "N",
         "11 → 1 parameter write request, SEQ 9: name"),
        (message(65211, profile), "flnet.profile.value", "ACME|2024, 2, 29",
         f"11 → 1 profile read response, SEQ 9: {len(profile)} bytes"),
        (message(65211, indefinite), "flnet.profile.value", "5",
         "11 → 1 profile read response, SEQ 9: 15 bytes"),
        (message(65205, b"\xfe\xff", m_rlt=1), "flnet.error_code", "-2",
         "11 → 1 word block read response, SEQ 9: error, code -2"),
        (message(1000, b"abc"), "flnet.data", "616263",
         "11 → 1 transparent message (TCD 1000), SEQ 9: 3 bytes"),
        (message(65020), NOTES, "", "11 → 1 version 3 request (TCD 65020), SEQ 9"),
    ]  # fmt: skip
    path = saved(tmp_path / "bodies.pcap", *(case[0] for case in cases), message(65213, log))
    fields = {case[1] for case in cases}
    *rows, log_row = tshark_rows(path, INFO, "flnet.log.value", *fields)
    assert [(row[case[1]], row[INFO]) for row, case in zip(rows, cases, strict=True)] == [
        case[2:] for case in cases
    ]
    assert "7" in log_row["flnet.log.value"].split("|")


def test_each_fault_of_one_frame_gets_its_note(tmp_path):
    full = bytes([0, 1, 0, 0]) + struct.pack(">HHIII", 65005, 2, 0x10003, 7, 42)
    cases = [
        ("frame.malformed", ethernet(ip(udp(b"FACN" + bytes(8))))),
        ("frame.malformed", sent(bsize=65)),
        ("frame.port", sent(55001)),
        ("frame.tcd", message(64000)),
        ("frame.range", sent(src=0)),
        ("frame.range", sent(tw=0)),
        ("frame.range", sent(mft=51)),
        ("frame.range", sent(p_type=0)),
        ("frame.range", message(1, bytes(1025))),
        ("cyclic.count", sent(cbn=2, body=b"ab")),
        ("node.stop", sent(uls=0)),
        ("node.alarm", sent(uls=0xE000)),
        ("node.warning", sent(uls=0xA000)),
        ("memory.overlap", sent(lks=0x80)),
        ("memory.range", sent(c_ad1=511, c_sz1=2)),
        ("message.payload", message(65207, bytes(54))),
        ("message.failed", message(65207, m_rlt=1)),
        ("message.unsupported", message(65207, m_rlt=2)),
        ("message.ack-error", sent(body=full)),
        ("", sent(cbn=2)),  # a separate token's block numbers mean nothing
        ("", sent(mft=50, c_ad1=511, c_sz1=1)),
    ]
    rows = tshark_rows(saved(tmp_path / "faults.pcap", *(data for _, data in cases)), NOTES)
    notes = [[each.partition(":")[0] for each in row[NOTES].split("|")] for row in rows]
    assert notes == [[rule] for rule, _ in cases]


def test_a_snap_length_is_no_fault_of_the_sender(tmp_path):
    data = message(65207, bytes(56))
    path = save(tmp_path / "cut.pcapng", [(0, data[:size], len(data)) for size in range(46, 162)])
    rows = tshark_rows(path, PROTOCOL, NOTES, "flnet.src")
    assert {tuple(row.values()) for row in rows} == {("FL-net", "", "11")}


def test_no_bytes_make_the_script_fail(tmp_path):
    chance = random.Random(1)
    profile = encode_profile({"VENDOR": "ACME", "REVDATE": [2024, 2, 29]}, {"A": b"\x01"})
    packets = []
    for _ in range(1500):
        tcd = chance.choice([*range(65000, 65018), *range(65203, 65217), *[65211] * 8])
        size = chance.choice([0, 1, 2, 4, 19, 20, 29, 30, 36, 56, 57, 512])
        body = bytearray(profile if tcd == 65211 else chance.randbytes(size))
        if body:
            body[chance.randrange(len(body))] = chance.choice([0, 1, 0x30, 0x80, 0x84, 0xFF])
        bsize = chance.choice([0, 64 + len(body), 84, 120, 576])
        packets.append(message(tcd, bytes(body), bsize=bsize, m_rlt=chance.choice([0, 0, 0, 1, 9])))
    rows = tshark_rows(saved(tmp_path / "noise.pcap", *packets), PROTOCOL, NOTES)
    assert {row[PROTOCOL] for row in rows} == {"FL-net"}
    assert not [row for row in rows if "Lua" in row[NOTES] or "Exception" in row[NOTES]]


def test_its_notes_are_findings_of_the_analysis_too(tmp_path):
    kinds = ("wrong-bsize", "wrong-port", "reserved-code", "alarm", "short-response", "buffer-full")
    faults = tuple(Fault(kind, 2, 0.05 * at) for at, kind in enumerate(kinds, 1))
    path = save(
        tmp_path / "ring.pcapng",
        Simulation(Scenario(uniform_nodes(3), duration=0.5, faults=faults)).packets(),
    )
    rows = tshark_rows(path, NOTES, "flnet.src")
    noted = {
        (note.partition(":")[0], int(row["flnet.src"]))
        for row in rows
        for note in filter(None, row[NOTES].split("|"))
    }
    assert len(noted) == len(kinds)
    assert noted <= {(each.rule, each.node) for each in analyzer.analyze(path).findings}


def test_a_second_copy_does_no_harm(flnet):
    assert flnet("wireshark", "install").status == 0
    sample = ROOT / "captures/published-frame.pcap"
    for plugin in ((), LOAD_PLUGIN):
        assert tshark_rows(sample, "flnet.src", plugin=plugin) == [{"flnet.src": "11"}]
