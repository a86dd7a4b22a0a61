"""What people write in a list of nodes. Where a cell has two readings, it is refused."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from analyzer.model import InputError, Text, printable
from analyzer.model.spelling import fold, keyword
from analyzer.sheets.titles import Column

NODE = Column(
    "node",
    (
        *("node number", "node no", "node no.", "node #", "node id", "station", "station no."),
        *("ノード番号", "ノード", "ノードno", "ノードno.", "局番", "局番号"),
    ),
    required=True,
)

HEX_TITLE = r"hex(?:adecimal)?|16進数?|\(h\)|\(16\)"
DECIMAL_TITLE = r"dec(?:imal)?|10進数?|\(d\)|\(10\)"
OCTAL_TITLE = r"oct(?:al)?|8進数?|\(8\)"

_REMARK = r"\([^()]*\)|\[[^\[\]]*\]"
_EXCEL_ERROR = re.compile(r"#(?:[a-z/0]+[!?]|n/a)|##+")
_BLANK = frozenset({"", "-", "--", "---", "ー", "none", "n/a", "なし", "無し", "無", "未使用"})
_MARKED_HEX = re.compile(r"(?:0x|\$|&h|h'?|16#|#)([0-9a-f]{1,8})|([0-9a-f]{1,8}) ?h")
_BARE_HEX = re.compile(r"[0-9a-f]{1,8}")
# Excel may add a thousands mark or zero decimals to a whole number.
_WHOLE = re.compile(r"([0-9]{1,8})(?:[.,]0{1,2})?|([1-9][0-9]?)[,. ']([0-9]{3})(?:[.,]0{1,2})?")


@dataclass(frozen=True)
class NumberTitle:
    """The title of a column, which may name the base of its numbers."""

    text: str

    @property
    def base(self) -> int | None:
        return 16 if self.says(HEX_TITLE) else 10 if self.says(DECIMAL_TITLE) else None

    @property
    def without_remarks(self) -> str:
        return re.sub(_REMARK, "", keyword(self.text))

    def says(self, pattern: str) -> bool:
        return re.search(pattern, keyword(self.text)) is not None


class NodeColumn:
    """Tells the rows of nodes from headings and remarks."""

    def __init__(self, cells: Iterable[str]) -> None:
        # Among plain numbers, #5 is a row that was commented out.
        self._numbers_have_marks = not any(cell[:1].isdigit() for cell in cells)

    def is_about_a_node(self, node: str, name: str, has_settings: bool) -> bool:
        """A heading has no node and no settings. A line that starts with # is a remark."""
        node = fold(node)
        if node.startswith("#") and not _EXCEL_ERROR.fullmatch(node):
            return self._numbers_have_marks and node[1:].strip().isdigit()
        return bool(node) or (has_settings and not fold(name).startswith("#"))


def same_columns(first: NumberTitle, second: NumberTitle) -> InputError:
    return InputError(
        Text(
            "The columns '{first}' and '{second}' say the same thing. Keep one.",
            first=first.text,
            second=second.text,
        )
    )


def is_blank(cell: str) -> bool:
    return fold(cell) in _BLANK


def parse_text(cell: str) -> str | None:
    """Without the apostrophe that keeps a spreadsheet from reading it as a formula."""
    text = printable(" ".join(re.sub(r"(^|;)'(?=\s*[=+@-])", r"\1", cell).split()))
    return None if is_blank(text) else text


def node_number(cell: str, title: NumberTitle) -> int | None:
    text = re.sub(r"^(?:node|no\.?|#|ノード|局番) ?", "", fold(cell))
    is_hex = re.fullmatch("0x[0-9a-f]{1,8}", text) or (
        title.base == 16 and _BARE_HEX.fullmatch(text)
    )
    return int(text, 16) if is_hex else whole_number(text)


def is_marked_hex(cell: str) -> bool:
    return _MARKED_HEX.fullmatch(fold(cell)) is not None


def parse_count(text: str, cell: str, title: NumberTitle, column_has_hex: bool) -> int:
    """A count is decimal, unless something about it or its column suggests hex."""
    looks_hex = column_has_hex or re.fullmatch("0[0-9]+|.*[a-f].*", text)
    return parse_number(text, cell, title, title.base or (None if looks_hex else 10))


def parse_number(text: str, cell: str, title: NumberTitle, base: int | None) -> int:
    """`text` is the folded part of `cell` that holds the number."""
    if marked := _MARKED_HEX.fullmatch(text):
        return int(marked[1] or marked[2], 16)
    if re.fullmatch(r"[0-9][.,][0-9]+e\+[0-9]+", text):
        raise InputError(
            Text(
                "Excel has turned hex with an E into the number '{cell}'. Type it again with 0x "
                "before it.",
                cell=cell,
            )
        )
    digits = re.sub(r"[.,]0{1,2}$", "", text)
    as_hex, as_decimal = (
        int(digits, 16) if _BARE_HEX.fullmatch(digits) else None,
        whole_number(text),
    )
    number = as_hex if base == 16 else as_decimal
    if base is None and as_hex is not None and as_hex != as_decimal:
        raise InputError(
            Text(
                "'{cell}' may be hex or decimal. Add (hex) or (dec) to the title '{title}', or "
                "write hex as 0x{digits}.",
                cell=cell,
                title=title.text,
                digits=digits.upper(),
            )
        )
    if number is None:
        raise InputError(
            Text("'{cell}' is not a number for the column '{title}'.", cell=cell, title=title.text)
        )
    return number


def whole_number(text: str) -> int | None:
    match = _WHOLE.fullmatch(text)
    return int(match[1] or match[2] + match[3]) if match else None
