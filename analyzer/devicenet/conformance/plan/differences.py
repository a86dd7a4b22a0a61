"""Each way in which one slave can differ from its row of the scan list."""

from collections.abc import Iterator
from typing import NamedTuple

from analyzer.devicenet.conformance.plan.presence import SCANS_TO_KNOW_SLAVES
from analyzer.devicenet.model.results import BusNode, BusReport
from analyzer.devicenet.scan_list.entries import PlannedSlave
from analyzer.findings.check.comparison import Point
from analyzer.findings.check.judging import TWINS, Open
from analyzer.model import Text, counted
from analyzer.model.spelling import keyword
from dissectors.devicenet.vendors import vendor_name

TO_SHOW_SETTINGS = Text(
    "Start the capture, then restart the master, so that it reads each slave's settings."
)
_MAKERS_IN_JAPANESE = {
    "オムロン": "omron",
    "シャープ": "sharp",
    "アイエイアイ": "iai",
    "キーエンス": "keyence",
    "三菱電機": "mitsubishielectric",
    "安川": "yaskawa",
    "富士電機": "fujielectric",
    "日立": "hitachi",
    "東芝": "toshiba",
    "横河": "yokogawa",
    "デンソー": "denso",
    "ファナック": "fanuc",
    "コガネイ": "koganei",
    "ロックウェル": "rockwell",
}
_SPELLING = Open(
    Text("The plan may only spell the same maker in another way."),
    Text("If it is the same maker, put its vendor id in the list."),
)


class _Value(NamedTuple):
    """One that both the list and the capture give."""

    planned: Text
    seen: Text
    matches: bool
    is_size: bool = False
    doubt: Open | None = None


def against_node(row: PlannedSlave, node: BusNode, bus: BusReport, has_twin: bool) -> Point | None:
    """None if the row holds nothing to compare."""
    rule = "scanlist.mismatch"
    values = [*_sizes(row, node, bus), *_identity(row, node)]
    if not values:
        if (row.input_size, row.output_size) == (None, None) or not row.has_io:
            return None
        expected = Text("Its settings are those of the scan list.")
        observed = Text("The capture does not show it.")
        return Point(rule, row.node, expected, observed, None, advice=TO_SHOW_SETTINGS)
    wrong = [value for value in values if not value.matches]
    firm = [value for value in wrong if value.doubt is None]
    shown = firm or wrong or values
    expected = Text(
        "Line {line} of the scan list has {values}.",
        line=row.line,
        values=tuple(value.planned for value in shown),
    )
    observed = Text("It has {values}.", values=tuple(value.seen for value in shown))
    if not wrong:
        return Point(rule, row.node, expected, observed, True)
    hints = () if has_twin else tuple(_hints(row, node, firm))
    doubt, advice = (TWINS if has_twin else shown[0].doubt) or (None, None)
    return Point(rule, row.node, expected, observed, False, doubt, advice=advice, hints=hints)


def lacks_identity(row: PlannedSlave, node: BusNode) -> bool:
    """The list names a vendor or a product that the capture does not show."""
    names_vendor = row.vendor_id is not None or row.vendor is not None
    return (names_vendor and node.vendor_id is None) or (
        row.product_code is not None and node.product_code is None
    )


def _hints(row: PlannedSlave, node: BusNode, firm: list[_Value]) -> Iterator[Text]:
    if any(value.is_size for value in firm):
        if (row.input_size, row.output_size) == (node.output_size, node.input_size):
            yield Text("The list may have the two swapped: input is what the slave sends.")
        if row.has_io:
            yield Text("With this list, a JW-50DN would show D6, and status 77.")
    if not all(value.is_size for value in firm):
        yield Text("A scanner that checks identity would show status 73.")


def _sizes(row: PlannedSlave, node: BusNode, bus: BusReport) -> Iterator[_Value]:
    if not row.has_io and not node.io_messages:  # it may tell sizes that nobody uses
        return
    # Lists give a strobe's one bit as 0 bytes or as 1.
    has_only_its_bit = node.connections == ("strobe",) and row.output_size in (0, 1)
    for planned, seen, in_words in (
        (row.input_size, node.input_size, _input),
        (None if has_only_its_bit else row.output_size, node.output_size, _output),
    ):
        if planned is not None and seen is not None:
            doubt = _size_doubt(row, node, bus, seen < planned)
            yield _Value(in_words(planned), in_words(seen), planned == seen, True, doubt)


def _input(size: int) -> Text:
    return counted(size, "1 byte of input", "{count} bytes of input")


def _output(size: int) -> Text:
    return counted(size, "1 byte of output", "{count} bytes of output")


def _size_doubt(row: PlannedSlave, node: BusNode, bus: BusReport, is_less: bool) -> Open | None:
    if len(node.connections) > 1 and not is_less:
        reason = Text("It has several connections, and the list may give the size of only one.")
        return Open(reason, Text("List the sum of its connections' sizes."))
    if node.sizes_are_stated:
        return None
    if node.io_messages < SCANS_TO_KNOW_SLAVES:
        return Open(Text("The capture holds too little of its I/O to be sure."), TO_SHOW_SETTINGS)
    master_uses_cos = any("cos" in each.connections for each in bus.nodes)
    if is_less and master_uses_cos and "cos" not in node.connections and not row.connection:
        reason = Text("It may also have a change-of-state connection, which was quiet.")
        return Open(reason, TO_SHOW_SETTINGS)
    return None


def _identity(row: PlannedSlave, node: BusNode) -> Iterator[_Value]:
    if node.vendor_id is not None:
        seen = _vendor(node.vendor_id)
        if row.vendor_id is not None:
            yield _Value(_vendor(row.vendor_id), seen, row.vendor_id == node.vendor_id)
        elif row.vendor is not None:
            planned = Text("the vendor '{name}'", name=row.vendor)
            yield _Value(planned, seen, _is_same_maker(row.vendor, node.vendor), doubt=_SPELLING)
    if row.product_code is not None and node.product_code is not None:
        planned, seen = _product(row.product_code), _product(node.product_code)
        yield _Value(planned, seen, row.product_code == node.product_code)


def _vendor(vendor_id: int) -> Text:
    if name := vendor_name(vendor_id):
        return Text("vendor {id} ({name})", id=vendor_id, name=name)
    return Text("vendor {id}", id=vendor_id)


def _product(code: int) -> Text:
    return Text("product code {code}", code=code)


def _is_same_maker(planned: str, seen: str | None) -> bool:
    written = keyword(planned)
    written = next((en for ja, en in _MAKERS_IN_JAPANESE.items() if ja in written), written)
    letters = _letters(written.removeprefix("株式会社").removesuffix("株式会社"))
    words = (seen or "").replace("/", " ").split()
    # From the start of a word: Rockwell's name ends in "/Allen-Bradley".
    endings = (_letters(keyword("".join(words[at:]))) for at in range(len(words)))
    return len(letters) > 1 and any(ending.startswith(letters) for ending in endings)


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, text))
