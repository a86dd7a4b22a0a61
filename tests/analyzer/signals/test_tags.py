import pytest

from analyzer.flnet.memory.addresses import NOTATION
from analyzer.model.errors import InputError
from analyzer.signals.tags import load_tags

HEADER = "name,address,type,word order,scale,unit,comment\n"


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        path = tmp_path / "tags.csv"
        path.write_bytes(text.encode(encoding))
        return load_tags(path, NOTATION)

    return load


def test_tags_in_file_order(load):
    tags = load(
        HEADER + "Running,CB0028-15\n# Counters\nStrokes,CW0042-0043,uint32,high\n,,,,,,spare\n"
        "Recipe,7:MW0000..0001,text\nCW0001,CW0001\n"
    )
    assert [(t.name, str(t.address), t.words, t.decode([0xC241, 2], "little")) for t in tags] == [
        ("Running", "CB0028-15", 1, 1),
        ("Strokes", "CW0042", 2, 0xC2410002),
        ("Recipe", "7:MW0000", 2, r"Aﾂ\x02"),
        ("CW0001", "CW0001", 1, 0xC241),
    ]


@pytest.mark.parametrize("encoding", ["cp932", "utf-8-sig", "utf-16"])
def test_japanese_excel(load, encoding):
    (tag,) = load(
        "信号一覧表\r\nタグ名,ｱﾄﾞﾚｽ,データ型,倍率,単位,備考\r\n油温,ＣＷ００４０,符号付き16,0.1,℃,タンク\r\n",
        encoding,
    )
    assert (tag.name, str(tag.address), tag.unit, tag.comment) == ("油温", "CW0040", "℃", "タンク")
    assert tag.decode([0xFFFD], "little") == -0.3


def test_european_excel(load):
    tags = load("Name;Address;Scale;Unit;Ort\r\nÖl;CW0040;0,1;°C;Halle 2\r\n", "cp1252")
    assert [(t.name, t.unit, t.decode([3], "little")) for t in tags] == [("Öl", "°C", 0.3)]
    assert tags.ignored_columns == ("Ort",)


def test_find_and_suggest(load):
    tags = load(HEADER + "Oil temp,CW0040\nポンプ1,CB0000-0\n")
    assert tags.find("ＯＩＬ　ＴＥＭＰ").name == "Oil temp"
    assert tags.find("ﾎﾟﾝﾌﾟ１").name == "ポンプ1"
    assert tags.find("oil tmp") is None
    assert tags.suggest("oil tmp") == "Oil temp"
    assert tags.suggest("speed") is None


def test_names_become_one_printable_line(load):
    tags = load(HEADER + '"Oil\ntemp",CW0040\n\x1b[32mRun,CW0041\n')
    assert [tag.name for tag in tags] == ["Oil temp", r"\x1b[32mRun"]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("ＦＩＲＳＴ,CW0001", "Line 2 has the name 'ＦＩＲＳＴ' too"),
        ("CW0041,CW0040", "reads as the address CW0041, but the tag is at CW0040"),
        ("Total,,,,12", "'Total' has no address"),
        (",CW0001", "has no name"),
        ("a,CW2000", "area 2 ends at CW1FFF"),
        ("a,CW0001,double", "Unknown type 'double'"),
        ("a,CW0001,int32,middle", "Unknown word order 'middle'"),
        ("a,CW0001,,,n/a", "Bad scale 'n/a'"),
        ("a,CB0001,bit", "as in CB0001-0"),
        ("a,CB0001-3,int16", "CB0001-3 is a bit"),
        ("a,CB0001-3,,,0.1", "cannot have a scale"),
        ("a,CB0001-3..0001-4", "one bit"),
        ("a,CW0001,text", "needs its length"),
        ("a,CW0001..0003,float", "has 3 words, but the type takes 2"),
        ("a,CW1FFF,float", "past the end of area 2"),
        ("a,CB01FE,text(5)", "past the end of area 1"),
    ],
)
def test_refusals_name_file_line_and_cause(load, row, cause):
    with pytest.raises(InputError) as refusal:
        load(f"{HEADER}first,CW0000\n{row}\n")
    assert "tags.csv, line 3: " in str(refusal.value.text)
    assert cause in str(refusal.value.text)


def test_a_header_alone_is_refused(load):
    with pytest.raises(InputError, match="no tags"):
        load(HEADER)
