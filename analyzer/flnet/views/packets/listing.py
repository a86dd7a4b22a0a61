"""The packet list of `flnet show`. It writes plain lines, since it may write millions."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import tzinfo
from typing import TextIO

from analyzer.filters.field import Context, FilterField
from analyzer.flnet.fields.table import FILTER_FIELDS
from analyzer.flnet.fields.values import Fields, field_reader
from analyzer.flnet.model.dissection import Dissection
from analyzer.flnet.views.packets.summary import summarize
from analyzer.flnet.views.packets.tree import field_tree
from analyzer.model import Packet, printable, time_of_day, translate
from analyzer.report.columns import Column, Columns
from analyzer.report.rows import Row, RowFormat
from dissectors.flnet.describe import Detail
from dissectors.flnet.dialects import Maker
from dissectors.grade import Grade

_BYTES_A_ROW = 16
_CSV_FIELDS = ("frame.number", "frame.time", "flnet.network", "flnet.src", "flnet.dst", "flnet.tcd")
_VISIBLE = bytes(byte if 0x20 <= byte < 0x7F else ord(".") for byte in range(256))


class PacketText:
    def __init__(self, out: TextIO, zone: tzinfo | None, with_tree: bool, with_hex: bool) -> None:
        self._out = out
        self._zone = zone
        self._with_tree = with_tree
        self._with_hex = with_hex
        self._first_network: str | None = None
        self._has_heading = False
        self._columns = Columns(
            Column(translate("No."), 7),
            Column(translate("Time"), 15, "<"),
            Column(translate("From"), 4),
            Column(translate("To"), 4),
        )

    def write(
        self, dissection: Dissection, maker: Maker | None, rules: Collection[str] = ()
    ) -> None:
        source, destination, info = summarize(dissection, maker)
        self._first_network = self._first_network or dissection.network
        if dissection.network not in (None, self._first_network):
            info += f" [{dissection.network}]"
        if rules:
            info += f" [{', '.join(rules)}]"
        time = time_of_day(dissection.time_ns, self._zone, 6)
        lines = [f"{self._columns.line(dissection.number, time, source, destination)} {info}"]
        if self._with_tree:
            lines += tree_lines(field_tree(dissection, maker, self._zone))
        if self._with_hex:
            lines += hex_lines(dissection.data)
        if len(lines) > 1:
            lines.append("")
        elif not self._has_heading:
            self._has_heading = True
            self._out.write(f"{self._columns.heading} {translate('Info')}\n")
        self._out.write("\n".join(lines) + "\n")


class PacketRows:
    """Packets as named values: the `chosen` fields, or else the usual ones and the summary."""

    def __init__(
        self, chosen: Sequence[FilterField], form: RowFormat, zone: tzinfo | None, with_hex: bool
    ) -> None:
        self._is_csv = form is RowFormat.CSV
        self._with_info = not chosen
        self._with_hex = with_hex
        self._fields = chosen or [FILTER_FIELDS[name] for name in _CSV_FIELDS if self._is_csv]
        self._read = field_reader(self._fields, zone)

    @property
    def csv_columns(self) -> list[str]:
        names = [field.name for field in self._fields]
        return names + ["info"] * self._with_info + ["frame.bytes"] * self._with_hex

    def row(self, dissection: Dissection, maker: Maker | None, context: Context) -> Row:
        row = self._read(dissection.packet, context)
        if self._is_csv:
            row = {field.name: _cell(field, row, in_hex=False) for field in self._fields}
        if self._with_info:
            row["info"] = summarize(dissection, maker).info
        if self._with_hex:
            row["frame.bytes"] = dissection.data.hex()
        return row

    def text_line(self, packet: Packet, context: Context) -> str:
        """As tshark prints fields: tabs between them, and commas between the values of one."""
        fields = self._read(packet, context)
        return "\t".join(printable(_cell(field, fields, field.hex)) for field in self._fields)


def _cell(field: FilterField, fields: Fields, in_hex: bool) -> str:
    found = fields.get(field.name, [])
    values = found if isinstance(found, list) else [found]
    return ",".join(map(field.hex_text if in_hex else str, values))


def tree_lines(rows: Iterable[Detail], depth: int = 1) -> Iterator[str]:
    for row in rows:
        line = f"{row.label}: {row.value}" if row.value else row.label
        if row.grade is Grade.UNCONFIRMED:
            line = translate("{meaning} [unconfirmed]", meaning=line)
        yield "  " * depth + printable(line)
        yield from tree_lines(row.children, depth + 1)


def hex_lines(data: bytes) -> Iterator[str]:
    for offset in range(0, len(data), _BYTES_A_ROW):
        row = data[offset : offset + _BYTES_A_ROW]
        text = row.translate(_VISIBLE).decode()
        yield f"  {offset:04x}  {row.hex(' '):<{3 * _BYTES_A_ROW}} {text}"
