import pytest

from analyzer.flnet.conformance.plan.sheet import load_plan
from analyzer.model.errors import InputError


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        path = tmp_path / "plan.csv"
        path.write_bytes(text.encode(encoding))
        return load_plan(path)

    return load


@pytest.mark.parametrize(
    "text",
    [
        "node,area2\n7,CW0040-004F",
        "node,area2\n7,cw40..CW4f",
        "node,area2\n7,0x40-0x4F",
        "node,area2\n7,ＣＷ００４０〜００４Ｆ",
        "node,Area 2 (hex)\n7,0040-004F",
        "node,Area 2 (dec)\n7.0,64-79",
        "node,area2_address,area2_size\n7,0x0040,16",
        "node,area2_address,area2_size\n7,40h,0x10",
        "node,area2,area2 size\n7,CW0040,16 words",
        "Node No.;Area 2 start [hex];Area 2 size (hex)\n007;40;10",
        "node,area2 start hex,area2 end hex,area2 words\n7,40,4F,16",
        "node,C_AD2 (decimal),C_SZ2\n#7,64,16",
        "node,name,area2\n,Line A,\n7,,CW0040-004F\n#8,gone,CW0050-005F\n# total,,",
    ],
)
def test_ways_to_write_an_area(load, text):
    assert {number: row.areas for number, row in load(text).nodes.items()} == {7: (None, (64, 16))}


def test_a_japanese_sheet_with_a_title(load):
    plan = load(
        "ライン割付表\r\n\r\n"
        "局番,設備名,領域1 先頭アドレス（16進）,領域1 サイズ,"
        "領域2 先頭アドレス（16進）,領域2 サイズ,"
        "トークン監視時間,最小許容フレーム間隔（×100μs）,メーカー,MACアドレス,備考\r\n"
        '１,プレス機,10,4,100,"1,024",50,5,シャープ,08-00-19-10-00-0A,予備\r\n'
        "2,表示器,-,-,,0,,,,,\r\n",
        "cp932",
    )
    press, panel = plan.nodes.values()
    assert (press.areas, press.tw, press.mft) == (((16, 4), (256, 1024)), 50, 5)
    assert (press.vendor, press.mac, press.line) == ("シャープ", "08:00:19:10:00:0a", 4)
    assert (panel.areas, panel.tw, panel.mac) == (((0, 0), (0, 0)), None, None)
    assert (plan.names, plan.ignored_columns) == ({1: "プレス機", 2: "表示器"}, ("備考",))


@pytest.mark.parametrize(
    ("title", "cell", "tenths"),
    [
        ("mft", "10", 10),
        ("mft", "0", 0),
        ("mft", "1.5", 15),
        ("mft", "2 ms", 20),
        ("MFT (ms)", "2", 20),
        ("MFT (ms)", "1.5E+00", 15),
        ("MFT (0.1 ms)", "2", 2),
        ("MFT (µs)", "1000", 10),
    ],
)
def test_frame_intervals(load, title, cell, tenths):
    assert load(f"node,area1,{title}\n1,-,{cell}").nodes[1].mft == tenths


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("node,area2 address,area2 size\n1,40,8", "line 2: '40' may be hex or decimal"),
        ("node,area2 address,area2 size\n1,0x40,0040", "'0040' may be hex or decimal"),
        ("node,area2 address,area2 size\n1,0,0x40\n2,0x40,10", "line 3: '10' may be hex"),
        ("node,area2\n1,64-127", "'64-127' may be hex or decimal"),
        ("node,area2 address (hex),area2 size\n1,1.00E+02,8", "turned hex with an E"),
        ("node,area2 address (dec),area2 size\n1,1F,8", "is not a number"),
        ("node,area2 address,area2 size (bytes)\n1,0,8", "must count words"),
        ("node,area2 address,area2 size\n1,0,", "needs both an address and a size"),
        ("node,area2 start,area2 end,area2 size\n1,0,7,4", "has 8 words"),
        ("node,area1\n1,CW0000-0003", "is not in area 1"),
        ("node,area1\n1,CB0000-15", "names a bit"),
        ("node,area1\n1,CB0004-0000", "ends before it starts"),
        ("node,area1,\n,here,there\n1,0,4", "holds titles that are unknown"),
        ("node,area1,mft\n1,-,2", "may be 2 ms or 0.2 ms"),
        ("node,area1,mft\n1,-,10\n2,-,0.5", "other rows count in 0.1 ms"),
        ("node,area1 (bits)\n1,0x40-0x7F", "must count words"),
        ("node,area1,tw (10ms)\n1,-,5", "must count in ms"),
        ("node,area1,tw (s)\n1,-,1", "must count in ms"),
        ("node,area1,tw\n1,-,300", "from 1 to 255"),
        ("node,area1,mac\n1,-,08:00", "not a MAC address"),
        ("node,area1\n255,-", "not a node number"),
        ("node,area1\n1,-\n#REF!,-", "not a node number"),
        ("node,area1\n1,-\n1,-", "line 3: Line 2 has node 1 too"),
        ("node,area1,Area 1 range\n1,-,-", "say the same thing"),
        ("node,name\n1,A", "names no area"),
        ("node,area1\n", "no nodes"),
    ],
)
def test_what_is_unclear_is_refused_with_its_cause(load, text, cause):
    with pytest.raises(InputError) as refusal:
        load(text)
    assert cause in str(refusal.value.text)


def test_titles_may_name_the_base_of_nodes_and_the_bit_area(load):
    plan = load("node (hex),area1 (bits),tw (1ms)\n10,CB0000-0003,5\n1F,-,")
    assert (list(plan.nodes), plan.nodes[16].areas[0], plan.nodes[16].tw) == ([16, 31], (0, 4), 5)
