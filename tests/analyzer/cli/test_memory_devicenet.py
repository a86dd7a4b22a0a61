import csv
import io
import json

import pytest

from analyzer.capture.files import CaptureFiles
from dissectors.can import SOCKETCAN, pack_can
from tests import pcapng
from tests.paths import ROOT

MASTER, SCANS = 0, 30
# The slaves of the JW-50DN manual's example, 7-1: their input and output sizes.
SIZES = {1: (1, 1), 3: (3, 3), 5: (3, 0)}
TABLE = ROOT / "tests/released/scan-table.txt"


def scan(number, sizes):
    """Input byte b of node n is 0x10 * n + b, plus 1 from scan 20 on. Outputs have bit 7 set."""
    for node, (inputs, outputs) in sizes.items():
        first = 0x10 * node + (number >= 20)
        yield 0x405 + 8 * node, bytes(0x80 + 0x10 * node + byte for byte in range(outputs))
        yield 0x3C0 + node, bytes(first + byte for byte in range(inputs))


def traffic(sizes=SIZES, master=MASTER, later=scan):
    """Seconds, identifier and data."""
    for node in sizes:
        yield node / 1000, 0x406 + 8 * node, bytes([master, 0x4B, 3, 1, 3, master])
        yield node / 1000 + 0.0005, 0x403 + 8 * node, bytes([master, 0xCB, 0])
    for number in range(SCANS):
        for place, frame in enumerate((scan if number < 20 else later)(number, sizes)):
            yield 0.02 + number / 100 + place / 2000, *frame


@pytest.fixture
def log(tmp_path):
    def write(**channels):
        lines = sorted(
            f"({1700000000 + time:.6f}) {name} {can_id:03X}#{data.hex()}\n"
            for name, frames in (channels or {"can0": traffic()}).items()
            for time, can_id, data in frames
        )
        (tmp_path / "bus.log").write_text("".join(lines))
        return tmp_path / "bus.log"

    return write


@pytest.fixture
def values(flnet):
    return lambda *words: json.loads(flnet("memory", *words, "--format", "json").out)


def rows_of(run):
    return list(csv.DictReader(io.StringIO(run.out.removeprefix("\ufeff"))))


def test_bytes_and_bits_at_the_end_and_earlier(log, values):
    asked = "3:in2", "3:OUT0..1", "1:IN0-0", "3:IN3", "9:IN0", "CW0000"
    assert values(log(), *asked) == {
        "3:in2": 0x33,
        "3:OUT0": 0xB0,
        "3:OUT1": 0xB1,
        "1:IN0-0": 1,
        **dict.fromkeys(asked[3:]),
    }
    assert values(log(), "3:IN2", "--frame", 100) == {"3:IN2": 0x32}
    assert values(log(), "3:IN2", "--at", 0.15) == {"3:IN2": 0x32}
    assert len(values(log())) == 11


def test_node_0_may_be_a_slave(log, values):
    capture = log(can0=traffic({0: (1, 1), 2: (1, 1)}, master=63))
    assert values(capture, "--node", 0) == {"0:IN0": 1, "0:OUT0": 0x80}


def test_changes_name_their_frame_and_sender(log, values, tmp_path):
    (tmp_path / "tags.csv").write_text("name,address,type\nLevel,3:IN1,word\nValve,1:OUT0-7,\n")
    changes = values(log(), "--tags", tmp_path / "tags.csv", "--changes")["changes"]
    assert [(c["frame"], c["name"], c["writer"], c["old"], c["new"]) for c in changes] == [
        (7, "Valve", 0, None, 1),
        (10, "Level", 3, None, 0x3231),
        (130, "Level", 3, 0x3231, 0x3332),
    ]


def test_an_old_value_says_why(log, flnet):
    def without_node_3(number, sizes):
        return (frame for frame in scan(number, sizes) if frame[0] != 0x3C3)

    def idle_master(number, sizes):
        return ((each, b"" if each > 0x400 else data) for each, data in scan(number, sizes))

    run = flnet("memory", log(can0=traffic(later=without_node_3)), "3:IN0", "3:IN3")
    assert "0x30" in run.out and "has timed out" in run.out and "slave's 3 bytes" in run.out
    run = flnet("memory", log(can0=traffic(later=idle_master)), "--node", 1, "--format", "csv")
    assert [(row["value"], row["valid"]) for row in rows_of(run)] == [("17", "1"), ("144", "0")]


def test_two_buses_need_a_choice(log, flnet, values):
    capture = log(can0=traffic(), can1=traffic({2: (1, 1), 3: (1, 1)}))
    assert "pick --network from 'can0', 'can1'" in flnet("memory", capture).err
    assert values(capture, "2:IN0", "--network", "can1") == {"2:IN0": 0x21}
    changes = values(capture, "3:IN0", "--network", "can1", "--changes")["changes"]
    assert {change["network"] for change in changes} == {"can1"}


def test_a_capture_of_both_protocols(values, tmp_path):
    sample = str(ROOT / "captures/healthy-version-2.pcapng")
    ring = [each for item in CaptureFiles([sample]) if isinstance(item, list) for each in item]
    packets = [((time - ring[0][1]) // 1000, 0, data) for _, time, _, data, *_ in ring]
    packets += [(round(time * 1e6), 1, pack_can(*frame)) for time, *frame in traffic()]
    blocks = (pcapng.packet(10**15 + time, data, index) for time, index, data in sorted(packets))
    header = pcapng.section() + pcapng.interface() + pcapng.interface(SOCKETCAN)
    (capture := tmp_path / "both.pcapng").write_bytes(header + b"".join(blocks))
    found = values(capture, "3:IN0", "CW0002")
    assert list(found.items()) == [("3:IN0", 0x31), *values(sample, "CW0002").items()]
    assert values(capture).keys() > values(sample).keys()
    changes = values(capture, "--changes")["changes"]
    assert len({change["network"] for change in changes}) == 2
    assert (frames := [change["frame"] for change in changes]) == sorted(frames)


@pytest.mark.parametrize(
    ("method", "addresses"),
    [
        (["order"], ["000002", "000005", "000012"]),
        (["even", "--node-bytes", 2], ["000004", "000007", "000016"]),
        (["02", "--node-bytes", 2, "--table-top", "1000"], ["001004", "001007", "001014"]),
    ],
)
def test_from_a_plc_address_to_the_slave_s_byte(log, flnet, tmp_path, method, addresses):
    plan = ["--plan", ROOT / "tests/released/scan-list.csv"]
    run = flnet("memory", log(), *addresses, "--io-table", *method, *plan, "--format", "csv")
    found = [(row["address"], row["value"], row["plc_address_certain"]) for row in rows_of(run)]
    assert found == [("3:IN0", "49", "1"), ("3:OUT0", "176", "1"), ("5:IN2", "83", "1")]
    assert run.err == ""


def test_the_whole_table_from_the_wire(log, flnet, values):
    table = values(log(), "--io-table", "order")
    assert bytes(table.values()) == bytes.fromhex("11 90 313233 b0b1b2 515253")
    assert list(table)[7:9] == ["000007", "000010"]
    text = flnet("memory", log(), "--io-table", "order").out
    assert "000002..000004  000005..000007" in text and "?" not in text


def test_tags_and_changes_by_plc_address(log, values, tmp_path):
    (tmp_path / "tags.csv").write_text("name,address,type\nLevel,000003,word\nSpare,000100,\n")
    words = log(), "--io-table", "order", "--plan", TABLE, "--tags", tmp_path / "tags.csv"
    assert values(*words) == {"Level": 0x3332, "Spare": None}
    last = values(*words, "--changes")["changes"][-1]
    assert (last["frame"], last["address"], last["plc_address"]) == (130, "3:IN1", "000003")


def test_an_absent_slave_makes_later_addresses_uncertain_until_a_plan_tells(log, flnet):
    asked = [(tenth / 10, 0x406 + 8 * 3, bytes([0, 0x4B, 3, 1, 3, 0])) for tenth in range(4)]
    capture = log(can0=[*traffic({1: (1, 1), 5: (3, 0)}), *asked])
    words = "memory", capture, "1:IN0", "5:IN0", "--io-table", "order", "--format", "csv"

    def places(run):
        return [(row["plc_address"], row["plc_address_certain"]) for row in rows_of(run)]

    run = flnet(*words)
    assert places(run) == [("000000", "1"), ("000002", "0")] and "asks for node 3" in run.err
    assert places(flnet(*words, "--plan", TABLE)) == [("000000", "1"), ("000010", "1")]


def test_a_plan_that_the_wire_contradicts_is_not_trusted(log, flnet):
    capture = log(can0=traffic(SIZES | {3: (4, 3)}))
    run = flnet("memory", capture, "5:IN0", "--io-table", "order", "--plan", TABLE)
    assert "000010 ?" in run.out and "node 3 is scanned with other sizes" in run.err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--io-table", "odd"], "order, even or vacant"),
        (["--io-table", "even"], "needs --node-bytes"),
        (["--table-top", "0"], "need --io-table"),
        (["--io-table", "order", "--table-top", "09000"], "in octal"),
        (["--plan", ROOT / "tests/released/plan.csv"], "takes a scan list"),
    ],
)
def test_misused_options(log, flnet, words, cause):
    run = flnet("memory", log(), *words)
    assert run.status == 2 and cause in run.err
