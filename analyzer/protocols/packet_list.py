"""The packets of both protocols as `flnet show` writes them: as text, or as named values."""

from collections.abc import Callable, Collection, Sequence
from datetime import tzinfo
from functools import lru_cache
from typing import TextIO

from analyzer.devicenet.fields.dissection import CanDissection
from analyzer.devicenet.fields.frame import USUAL_NAMES, table_values
from analyzer.devicenet.views.packets import summary as can_summary
from analyzer.devicenet.views.packets import tree as can_tree
from analyzer.filters.field import Context, FilterField
from analyzer.filters.values import FRAME_NAMES, FieldReader, Fields, reader_of_shape
from analyzer.flnet.fields.values import field_reader
from analyzer.flnet.model.dissection import Dissection, dissect
from analyzer.flnet.views.packets.summary import summarize, summarize_shape
from analyzer.flnet.views.packets.tree import field_tree
from analyzer.model import Packet, printable
from analyzer.protocols.fields import FILTER_FIELDS, once_a_shape
from analyzer.report.packet_list import PacketLines, Summary
from analyzer.report.rows import Row
from dissectors.flnet.dialects import Maker
from dissectors.flnet.header import MAGIC

MakerFor = Callable[[Dissection], Maker | None]

_REMEMBERED_SUMMARIES = 4096
_RING_COLUMNS = ("flnet.network", "flnet.src", "flnet.dst", "flnet.tcd")
_BUS_COLUMNS = ("can.bus", "can.id", "devicenet.src", "devicenet.dst", "devicenet.kind", "can.data")


class PacketText:
    def __init__(
        self, out: TextIO, zone: tzinfo | None, with_tree: bool, with_hex: bool, maker_for: MakerFor
    ) -> None:
        self._lines = PacketLines(out, zone, with_hex)
        self._zone = zone
        self._with_tree = with_tree
        self._summarize_can = _can_summarizer()
        self._of_shape = once_a_shape(summarize_shape)
        self._maker_for = maker_for

    def write(self, packet: Packet, context: Context) -> None:
        if can := context.dissection:
            network, summary = can.bus, self._summarize_can(can)
            tree = can_tree.field_tree(can, self._zone) if self._with_tree else ()
        elif not self._with_tree and MAGIC in packet[3] and (known := self._of_shape(packet)):
            (network, summary), tree = known, ()
        else:
            each = dissect(packet)
            maker = self._maker_for(each)
            network, summary = each.network, summarize(each, maker)
            tree = field_tree(each, maker, self._zone) if self._with_tree else ()
        self._lines.write(packet, network, summary, context.findings, tree)


def usual_columns(has_can: Collection[bool]) -> list[FilterField]:
    """Those of a CSV file, for packets of which each is CAN or not."""
    names = (
        *("frame.number", "frame.time"),
        *(_RING_COLUMNS if False in has_can or not has_can else ()),
        *(_BUS_COLUMNS if True in has_can else ()),
    )
    return [FILTER_FIELDS[name] for name in names]


class PacketRows:
    """The `chosen` fields, or else the summary with the `columns` of a CSV or the usual fields."""

    def __init__(
        self,
        chosen: Sequence[FilterField],
        columns: Sequence[FilterField] | None,
        zone: tzinfo | None,
        with_hex: bool,
        maker_for: MakerFor,
    ) -> None:
        self._is_csv = columns is not None
        self._with_info = not chosen
        self._with_hex = with_hex
        self._maker_for = maker_for
        self._fields = chosen or columns or ()
        self._summarize_can = _can_summarizer()
        self._read = field_reader(self._fields, zone)
        self._read_can = _can_reader(self._fields, zone)

    @property
    def csv_columns(self) -> list[str]:
        names = [field.name for field in self._fields]
        return names + ["info"] * self._with_info + ["frame.bytes"] * self._with_hex

    def row(self, packet: Packet, context: Context) -> Row:
        can = context.dissection
        row = (self._read_can if can else self._read)(packet, context)
        if self._is_csv:
            row = {field.name: _cell(field, row, in_hex=False) for field in self._fields}
        if self._with_info:
            row["info"] = self._info(packet, can, row)
        if self._with_hex:
            row["frame.bytes"] = packet[3].hex()
        return row

    def _info(self, packet: Packet, can: CanDissection | None, row: Row) -> str:
        """It names the network and the nodes too, if the row has no columns for them."""
        if can:
            network: str | None = can.bus
            column, summary = _BUS_COLUMNS[0], self._summarize_can(can)
        else:
            each = dissect(packet)
            network = each.network
            column, summary = _RING_COLUMNS[0], summarize(each, self._maker_for(each))
        if network is None or column in row:
            return summary.info
        return f"[{network}] {summary.source or '?'} > {summary.destination or '?'} {summary.info}"

    def text_line(self, packet: Packet, context: Context) -> str:
        """As tshark prints fields: tabs between them, and commas between the values of one."""
        fields = (self._read_can if context.dissection else self._read)(packet, context)
        return "\t".join(printable(_cell(field, fields, field.hex)) for field in self._fields)


def _can_summarizer() -> Callable[[CanDissection], Summary]:
    """A bus repeats itself. Each list has its own cache, since the language may change."""
    summary_of = lru_cache(_REMEMBERED_SUMMARIES)(can_summary.summary_of)
    return lambda each: summary_of(each.can, each.clues)


def _can_reader(chosen: Sequence[FilterField], zone: tzinfo | None) -> FieldReader:
    fields = chosen or [FILTER_FIELDS[name] for name in (*FRAME_NAMES, *USUAL_NAMES)]
    reader_for = once_a_shape(lambda each: reader_of_shape(each, fields, zone))

    def read(packet: Packet, context: Context) -> Fields:
        row = reader_for(packet)(packet, context)
        return row if chosen else row | table_values(context.dissection.frame)

    return read


def _cell(field: FilterField, fields: Fields, in_hex: bool) -> str:
    found = fields.get(field.name, [])
    values = found if isinstance(found, list) else [found]
    return ",".join(map(field.hex_text if in_hex else str, values))
