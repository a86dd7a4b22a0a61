import pytest
from openpyxl import Workbook

from analyzer.flnet.conformance.plan.sheet import Plan
from analyzer.model import InputError
from analyzer.protocols.plan_files import load_any_plan

# The example of the JW-50DN's manual, 7-1 [1].
TABLE = bytes.fromhex(
    "ff00000000000000 0200010100000100 0000000000000000"
    "0200030302000500 0100000000000000 0200030008000b00"
).ljust(512, b"\0")
SIZES = {1: (1, 1), 3: (3, 3), 4: (0, 0), 5: (3, 0)}


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "list").write_bytes(text.encode(encoding))
        return load_any_plan(tmp_path / "list")

    return load


def sizes(plan):
    return {number: (node.input_size, node.output_size) for number, node in plan.nodes.items()}


def dump(row, width=8, data=TABLE):
    return "".join(row(at, data[at : at + width]) + "\n" for at in range(0, len(data), width))


@pytest.mark.parametrize(
    "text",
    [
        "node,name,input size,output size\n0,A,4,2\n63,B,0,10\n",
        "MAC ID;Device;IN;OUT\n00;A;4 bytes;1 word\n63;B;-;10\n",
        "スキャンリスト\n\nノードアドレス,機器名,入力サイズ(バイト),出力バイト数\n０,A,4,2\n63,B,なし,10",
        "Node,Name,Size (bytes),\n,,Input,Output\n0,A,4,2\n# spare,,,\n63,B,0,10\n",
        "node,name,input (words),output (hex),input points\n0,A,2,02,16\n63,B,0,0A,0\n",
        "node,name,Rx Size,Tx Size\n0,A,4,2\n63,B,0,10\n",
    ],
)
def test_a_sheet_as_people_write_it(load, text):
    plan = load(text, "cp932")
    assert (sizes(plan), plan.names) == ({0: (4, 2), 63: (0, 10)}, {0: "A", 63: "B"})


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("47,1388", (47, None, 1388)),
        ("0x2F,056Ch", (47, None, 1388)),
        ("Omron (47),GRT1-DRT", (47, None, None)),
        ("47: Omron,", (47, None, None)),
        ("ABB,1734-ADN", (None, "ABB", None)),
        ("3M,750-306", (None, "3M", None)),
    ],
)
def test_vendor_and_product(load, cells, expected):
    node = load(f"node,in,out,vendor,product\n1,1,,{cells}\n").nodes[1]
    assert (node.vendor_id, node.vendor, node.product_code) == expected
    assert node.output_size is None


def test_a_sheet_with_areas_stays_a_ring_s_plan(load):
    assert isinstance(load("node,area1,input\n1,CB0000-0003,4\n"), Plan)


@pytest.mark.parametrize(
    "text",
    [
        TABLE.hex(),
        TABLE.hex(" "),
        dump(lambda _, row: row.hex(" ").upper()),
        dump(lambda _, row: row.hex(), 1),
        dump(lambda _, row: ",".join(f"0x{byte:02X}" for byte in row) + ",", 16),
        "JW-50DN line 2\naddress +0 +1 +2 +3 +4 +5 +6 +7\n"
        + dump(lambda at, row: f"{at:06o}: {row.hex(' ')}  node {at // 8}"),
        dump(lambda at, row: f"{at + 0o4000:06o}\t{row.hex()}", 1),
        dump(lambda at, row: f"コ{at + 0o1000:04o} {row.hex(' ')}"),
        dump(lambda at, row: f"{at + 1}th byte ({at:06o})\t{row.hex()}: 1 byte of data", 1),
        dump(lambda at, row: f"{at:o};" + ";".join(f"{byte:X}" for byte in row)),
        dump(lambda at, row: f"node {at // 8}: {row.hex(' ')}"),
        dump(lambda at, row: f"{at:08x}: {row.hex(' ', 2)}  ................", 16),
        dump(lambda at, row: f"{at:06o} " + " ".join(row[::-1].hex(" ", 2).split()[::-1])),
        dump(lambda at, row: f"{at:08x}  {row.hex(' ')}  |....|", 16, TABLE[:64]) + "*\n00000200\n",
        dump(lambda at, row: f"{at:07o} {row.hex(' ')}", 16, TABLE[:64]) + "*\n0001000\n",
    ],
    ids=lambda text: ascii(text[:24]),
)
def test_a_dump_as_people_copy_it(load, text):
    plan = load(text)
    assert (sizes(plan), plan.master, plan.covered) == (SIZES, 0, range(64))
    assert (plan.nodes[3].input_offset, plan.nodes[3].output_offset) == (2, 5)
    assert [node.has_io for node in plan.nodes.values()] == [True, True, False, True]


def test_a_short_dump_says_nothing_of_later_nodes(load):
    assert load(TABLE[:48].hex(" ")).covered == range(6)


def test_a_workbook_may_hold_either(tmp_path):
    book = Workbook()
    book.active.append(["Line 2"])
    sheet, table = book.create_sheet("List"), book.create_sheet("Table")
    for row in (("node", "input", "output"), *((n, *size) for n, size in SIZES.items())):
        sheet.append(row)
    for at in range(0, 512, 8):
        table.append([f"{at:06o}", *TABLE[at : at + 8].hex(" ").split()])
    book.save(tmp_path / "a.xlsx")
    assert sizes(load_any_plan(tmp_path / "a.xlsx")) == SIZES
    assert load_any_plan(tmp_path / "a.xlsx#Table").master == 0


PLAIN = dump(lambda _, row: row.hex(" "))
OCTAL = dump(lambda at, row: f"{at:06o} {row.hex(' ')}")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("node,in,out\n64,1,1\n", "line 2: '64' is not a node number from 0 to 63"),
        ("node,in,out\n1,1,1\n1,2,2\n", "line 3: Line 2 has node 1 too"),
        ("node,in,out\n1,many,1\n", "line 2: 'many' is not a number"),
        ("node,in,out\n1,010,1\n", "line 2: '010' may be hex or decimal"),
        ("node,in,out\n1,02,1\n2,10,1\n", "line 3: '10' may be hex or decimal"),
        ("node,in,out,product code\n1,1,1,70000\n", "line 2: '70000' is too large"),
        ("node,入力点数,出力点数\n1,16,16\n", "must count bytes"),
        ("name,in,out\nA,1,1\n", "no header with the columns node"),
        ("node,name\n1,A\n", "'area1'.*'input size'"),
        (PLAIN.replace("ff 00", "ff 0o"), "line 1: '0o' is not a byte"),
        (PLAIN.replace("03 03 02", "03 02"), "line 4: the row has 7 bytes"),
        (PLAIN.replace("02 00 03 03", "07 00 03 03"), "line 4: node 3 starts with 07"),
        (PLAIN.replace("03 03", "03 83"), "line 4: node 3 has over 127 bytes"),
        (PLAIN + PLAIN, "line 65: the dump goes on past"),
        (OCTAL.replace("000020 00", "000020"), "line 4: the address does not follow"),
        (f"0000000000 {TABLE[:16].hex(' ')}\n*\n00000200\n", "line 1: the address does not"),
        (OCTAL.partition("\n")[2], "neither starts at address 0"),
        (TABLE[:47].hex(" "), "47 bytes"),
        (bytes(512).hex(" "), "holds no slave"),
    ],
    ids=lambda text: ascii(text[:24]),
)
def test_a_bad_file_is_refused_with_its_line_and_cause(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)
