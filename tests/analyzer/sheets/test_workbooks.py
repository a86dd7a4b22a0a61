"""Tags and plans from workbooks, and titles in several rows, which CSV has too."""

import csv
import io
import zipfile
from datetime import datetime
from fractions import Fraction

import pytest
from openpyxl import Workbook

from analyzer import Area, InputError
from analyzer.flnet.conformance.plan.sheet import load_plan
from analyzer.flnet.memory.addresses import NOTATION
from analyzer.sheets import workbooks
from analyzer.signals.tags import load_tags
from tests.ring_packets import save, simulated

TAGS = [["name", "address", "type", "scale"], ["油温", "CW0040", "int16", 0.1], ["Run", "CB0001-3"]]
PLAN = [["node", "name", "area2 address (hex)", "area2 size"], [1, "Press", 40, 64]]


@pytest.fixture
def book(tmp_path):
    """A cell may be a value with its number format."""

    def write(*merges, name="book.xlsx", hidden=(), **sheets):
        workbook = Workbook()
        workbook.remove(workbook.active)
        for title, rows in sheets.items():
            sheet = workbook.create_sheet(title)
            sheet.sheet_state = "hidden" if title in hidden else "visible"
            for line, row in enumerate(rows, 1):
                for column, cell in enumerate(row, 1):
                    value, form = cell if isinstance(cell, tuple) else (cell, None)
                    written = sheet.cell(line, column, value)
                    written.number_format = form or written.number_format
            for merge in merges:
                sheet.merge_cells(merge)
        workbook.save(tmp_path / name)
        return tmp_path / name

    return write


@pytest.fixture
def as_csv(tmp_path):
    def write(rows):
        with (tmp_path / "sheet.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)
        return tmp_path / "sheet.csv"

    return write


def edited(path, old, new):
    with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as before:
        parts = {name: before.read(name) for name in before.namelist()}
    assert any(old in data for data in parts.values())
    with zipfile.ZipFile(path, "w") as after:
        for name, data in parts.items():
            after.writestr(name, data.replace(old, new))
    return path


def test_each_reader_finds_its_sheet_and_agrees_with_the_csv(book, as_csv):
    path = book(Cover=[["Line 1"], ["node", "owner"]], Tags=TAGS, Plan=PLAN, name="book.xlsm")
    assert list(load_tags(path, NOTATION)) == list(load_tags(as_csv(TAGS), NOTATION))
    assert load_plan(path).nodes == load_plan(as_csv(PLAN)).nodes
    assert load_plan(path).nodes[1].areas[1] == Area(0x40, 64)


def test_of_two_sheets_that_fit_the_user_names_one(book):
    path = book(Old=TAGS[:2], **{"Line #2": TAGS})
    with pytest.raises(InputError, match=r"Old, Line #2 all have these columns.*book.xlsx#Old"):
        load_tags(path, NOTATION)
    assert len(load_tags(f"{path}#line #2", NOTATION)) == 2
    with pytest.raises(InputError, match="there is no sheet 'New', only Old, Line #2"):
        load_tags(f"{path}#New", NOTATION)
    assert len(load_tags(book(Old=TAGS[:2], New=TAGS, hidden=["Old"]), NOTATION)) == 2


def test_the_workbook_is_an_input_that_no_output_replaces(book, flnet, tmp_path):
    path, ring = book(Tags=TAGS), save(tmp_path / "ring.pcapng", simulated())
    assert "油温" in flnet("memory", ring, "--tags", f"{path}#Tags").out
    assert flnet("memory", ring, "--tags", f"{path}#Tags", "-o", path).status == 2


@pytest.mark.parametrize(
    "titles",
    [
        [["Node", "Name", "Area 2", "", "TW"], ["", "", "Address (hex)", "Size", "(ms)"]],
        [["", "", "Area 2", "", ""], ["Node", "Name", "Address (hex)", "Size", "TW"]],
        [["Node", "Node", "Area 2", "Area 2", "TW"], ["No.", "name", "start (hex)", "size", "ms"]],
        [
            ["割付表"],
            ["局番", "設備名", "領域2", "", "TW"],
            ["", "", "先頭アドレス(16進)", "サイズ"],
        ],
        [
            ["ノード番号", "設備名", "コモンメモリ", "", "TW"],
            ["", "", "領域2", "", ""],
            ["", "", "アドレス(16進)", "サイズ", ""],
        ],
    ],
)
def test_a_plans_titles_in_several_rows(book, as_csv, titles):
    rows = [*titles, [7, "Press", 40, 64, 50]]
    for path in (book(Plan=rows), as_csv(rows)):
        (node,) = load_plan(path).nodes.values()
        assert (node.node, node.name, node.areas[1], node.tw) == (7, "Press", Area(0x40, 64), 50)


@pytest.mark.parametrize(
    "titles",
    [
        [["Name", "PLC", "", ""], ["", "Address", "Type", "Scale"]],
        [["Tag", "", "Data", ""], ["Name", "Address", "type", "Scale"]],
        [["Name", "Address", "Value", ""], ["", "", "Type", "Scale"]],
    ],
)
def test_tag_titles_in_two_rows(book, as_csv, titles):
    assert list(load_tags(book(Tags=[*titles, *TAGS[1:]]), NOTATION)) == list(
        load_tags(as_csv(TAGS), NOTATION)
    )


def test_a_row_without_its_node_is_not_taken_for_titles(as_csv):
    with pytest.raises(InputError, match="line 2: The row has no node number"):
        load_plan(as_csv([PLAN[0], ["", "Press", 40, 64], [2, "Robot", 80, 64]]))


def test_cells_that_are_merged_downwards_share_their_value(book):
    rows = [TAGS[0], ["a", "CW0001", "int16", 0.5], ["b", "CW0002"], [], ["c", "CW0003"]]
    tags = load_tags(book("C2:C4", "D2:D3", Tags=rows), NOTATION)
    assert [(tag.kind, tag.scale) for tag in tags][1:] == [
        (tags.find("a").kind, Fraction(1, 2)),
        (tags.find("c").kind, None),
    ]
    assert tags.find("c").kind != tags.find("a").kind


@pytest.mark.parametrize(
    ("cell", "scale"),
    [(1.234, "1.234"), (0.1 + 0.2, "0.3"), ((0.001, "0.0"), "0.001"), ((0.1, "0%"), "0.1"),
     ((1.2345e-5, "0.00E+00"), "0.000012345"), ((1000, "#,##0"), "1000")],
)  # fmt: skip
def test_a_scale_is_the_cells_value_however_it_is_rounded(book, cell, scale):
    (tag,) = load_tags(book(Tags=[TAGS[0], ["a", "CW0001", "", cell]]), NOTATION)
    assert tag.scale == Fraction(scale)


@pytest.mark.parametrize("text", ["1.000", "1,000"])
def test_a_scale_that_is_text_may_have_two_readings(book, text):
    with pytest.raises(InputError, match="two readings"):
        load_tags(book(Tags=[TAGS[0], ["a", "CW0001", "", text]]), NOTATION)


@pytest.mark.parametrize("form", ['"CW"0000', '0000"h"', r"\$#,##0", '"0x"General;[Red]-0'])
def test_a_formats_letters_count_as_they_do_in_the_csv(book, form):
    plan = load_plan(book(Plan=[["node", "area2 address", "area2 size"], [1.0, (40, form), 8]]))
    assert plan.nodes[1].areas[1] == Area(0x40, 8)


@pytest.mark.parametrize(
    ("address", "size", "cause"),
    [
        (40, 8, "'40' may be hex or decimal"),
        ("0x40", (10, "0000"), "'0010' may be hex or decimal"),
        ((100, "0.00E+00"), 8, "turned hex with an E into the number '1.00E\\+02'"),
        (datetime(2026, 1, 4), 8, "the date or time 2026-01-04"),
        ("#REF!", 8, "holds the error #REF!"),
        ("0x40", "=4*2", "'area2 size' cannot be used. A formula has no saved value"),
    ],
)
def test_what_excel_has_spoiled_is_refused(book, address, size, cause):
    with pytest.raises(InputError, match=f"book.xlsx#Plan, line 2: .*{cause}"):
        load_plan(book(Plan=[["node", "area2 address", "area2 size"], [1, address, size]]))


def test_a_formula_has_its_saved_value_even_an_empty_one(book):
    path = book(Tags=[TAGS[0], ["a", "CW0001", "=B9", "=1/4"]])
    edited(path, b"<f>1/4</f>", b"<f>1/4</f><v>0.25</v>")
    (tag,) = load_tags(edited(path, b'<c r="C2">', b'<c r="C2" t="str">'), NOTATION)
    assert tag.scale == Fraction(1, 4)


def test_a_comment_may_be_a_date_and_a_sheet_may_understate_its_size(book):
    path = book(Tags=[["name", "address", "comment"], ["a", "CW0001", datetime(2026, 1, 4)]])
    (tag,) = load_tags(edited(path, b'ref="A1:C2"', b'ref="A1:A1"'), NOTATION)
    assert tag.comment == "2026-01-04"


def test_the_unpacked_size_is_limited_and_damage_is_named(book, monkeypatch):
    with pytest.raises(InputError, match="a damaged one"):
        load_tags(edited(book(Tags=TAGS), b"</sheetData>", b"</sheet>"), NOTATION)
    path = book(Tags=TAGS)
    monkeypatch.setattr(workbooks, "MAX_UNPACKED_BYTES", 2 * path.stat().st_size)
    with pytest.raises(InputError, match="unpacked, the workbook is over the limit"):
        load_tags(path, NOTATION)


@pytest.mark.parametrize(
    "titles",
    [
        [["Name", "Address", "Type", ""], ["", "", "Data type", "Word order"]],
        [["Name", "Address", "Type", ""], ["", "", "Kind", "Word order"]],
        [["名前", "アドレス", "型", "ワード順"], ["name", "address", "type", "word order"]],
    ],
)
def test_no_column_is_lost_below_a_title_that_is_a_columns_name(as_csv, titles):
    (tag,) = load_tags(as_csv([*titles, ["Count", "CW0028", "uint32", "high"]]), NOTATION)
    assert (tag.words, tag.high_word_first) == (2, True)


@pytest.mark.parametrize(
    ("titles", "merge"),
    [
        ([["Node", "Area 2"], ["", "Address", "Size"], ["", "(hex)"]], "B3:C3"),
        ([["", "Settings (hex)"], ["Node", "area2 address", "area2 size"]], "B1:C1"),
    ],
)
def test_a_merged_base_goes_for_all_of_its_columns(book, titles, merge):
    assert load_plan(book(merge, Plan=[*titles, [10, 40, 40]])).nodes[10].areas[1] == Area(64, 64)


def test_a_cover_block_and_a_heading_among_merged_cells_are_passed_over(book):
    rows = [["Station", "Paint shop"], ["node", "name", "area1", "tw"], [1, "a", "-", 50]]
    plan = load_plan(book("D3:D5", Plan=[*rows, ["", "Line B"], [2, "b", "-"]]))
    assert {node.node: node.tw for node in plan.nodes.values()} == {1: 50, 2: 50}


def test_a_texts_format_counts_and_a_scripts_zero_is_no_saved_value(book):
    titles = ["node", "area2 address", "area2 size"]
    plan = load_plan(book(Plan=[titles, [1, ("004A", '"CW"@'), ("40", '@"h"')]]))
    assert plan.nodes[1].areas[1] == Area(0x4A, 64)
    path = edited(book(Plan=[titles, [1, "0x40", "=8*8"]]), b"</f>", b"</f><v>0</v>")
    with pytest.raises(InputError, match="no saved value"):
        load_plan(path)
