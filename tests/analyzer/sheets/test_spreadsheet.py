import pytest

from analyzer.model.errors import InputError
from analyzer.sheets.csv_grids import MAX_BYTES
from analyzer.sheets.spreadsheet import MAX_ROWS, Row, read_sheet
from analyzer.sheets.titles import Column

COLUMNS = (
    Column("node", ("局番",), required=True),
    Column("size", required=True),
    Column("remark", ("コメント", "備考")),
)


@pytest.fixture
def read(tmp_path):
    def read(content, columns=COLUMNS):
        path = tmp_path / "plan.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_sheet(path, columns)

    return read


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_rows_keep_their_lines(read, separator, line_end):
    text = '"Line 3, rev. 2; draft"||\n\nnode|size|remark||\n1|4|"a,b;\nc"||\n||\n2|8\n'
    sheet = read(text.replace("|", separator).replace("\n", line_end))
    assert sheet.separator == separator
    assert sheet.rows == (
        Row(4, {"node": "1", "size": "4", "remark": "a,b;\nc"}),
        Row(7, {"node": "2", "size": "8", "remark": ""}),
    )


@pytest.mark.parametrize(
    "text",
    [
        "sep=|\nnode|size\n1|4",
        "\ufeffSEP=;;\nnode;size\n1;4\n",
        "ＳＩＺＥ,局番\n4,1\n",
        ",Node ,Size (words)\n,　1, 4 \n",
        '"node", "size"\n"1", "4"\n\x1a',
        "No.,node,size\n1,1,4\n2,,\nNo.,node,size\n",
    ],
)
def test_other_forms(read, text):
    assert [row.cells for row in read(text).rows] == [{"node": "1", "size": "4", "remark": ""}]


def test_a_separator_line_counts_as_a_line(read):
    assert read("sep=;\r\nnode;size\r\n1;4\r\n").rows[0].line == 3


def test_columns_that_are_not_read_are_named(read):
    sheet = read("node,size,備考,コメント,remrak\n1,4,a,b,c\n")
    assert sheet.rows[0].cells["remark"] == "b"
    assert sheet.ignored_titles == ("備考", "remrak")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("\n", "plan.csv: the file is empty"),
        ("1,4\n", "found no header with the columns node, size"),
        ("Plan\nnode;words\n", "line 2: the header has no column 'size'"),
        ("node,size,Size\n", "line 1: the header has the column 'size' twice"),
        ("node,size\n1,2,5\n", "line 2: the row has more cells than the header"),
        ('node,size\n1,"4\n2,8\n', "line 2: a quoted cell does not end"),
        (b"\xef\xbb\xbfnode,size\n1,\xe9\n", "line 2: the file starts as UTF-8"),
        (b"PK\x03\x04\x14\0", "or a damaged one"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "an old .xls workbook, or one with a password"),
    ],
)
def test_refusals(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_two_separators_that_both_fit_are_refused(read):
    with pytest.raises(InputError, match="separator is unclear"):
        read("node;a,node\n1;2,3\n", [Column("node", required=True)])


def test_limits(read):
    assert len(read("node,size\n" + "1,4\n" * MAX_ROWS).rows) == MAX_ROWS
    with pytest.raises(InputError, match="50,000 rows"):
        read("node,size\n" + "1,4\n" * (MAX_ROWS + 1))
    with pytest.raises(InputError, match="8 MB"):
        read(b"x" * (MAX_BYTES + 1))


def test_unreadable_paths(tmp_path):
    for path in (tmp_path, tmp_path / "absent.csv"):
        with pytest.raises(InputError, match="cannot read the file"):
            read_sheet(path, COLUMNS)
