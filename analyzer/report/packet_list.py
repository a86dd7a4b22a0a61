"""The packet list of `flnet show`. It writes plain lines, since it may write millions."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import tzinfo
from typing import TextIO

from analyzer.model.text import printable, time_of_day
from analyzer.query.fields import Dissection, fields_of
from analyzer.report.packet_summary import summarize
from analyzer.report.packet_tree import field_tree
from dissectors.flnet.describe import Detail
from dissectors.flnet.dialects import Maker
from dissectors.grade import Grade

_BYTES_A_ROW = 16
_HEADING = f"{'No.':>7} {'Time':<15} From   To Info\n"
_VISIBLE = bytes(byte if 0x20 <= byte < 0x7F else ord(".") for byte in range(256))


@dataclass
class PacketText:
    out: TextIO
    zone: tzinfo | None
    with_tree: bool
    with_hex: bool
    _first_network: str | None = None
    _has_heading: bool = False

    def write(self, dissection: Dissection, maker: Maker | None) -> None:
        source, destination, info = summarize(dissection, maker)
        self._first_network = self._first_network or dissection.network
        if dissection.network not in (None, self._first_network):
            info += f" [{dissection.network}]"
        time = time_of_day(dissection.time_ns, self.zone, 6)
        lines = [f"{dissection.number:>7} {time} {source:>4} {destination:>4} {info}"]
        if self.with_tree:
            lines += tree_lines(field_tree(dissection, maker, self.zone))
        if self.with_hex:
            lines += hex_lines(dissection.data)
        if len(lines) > 1:
            lines.append("")
        elif not self._has_heading:
            self._has_heading = True
            self.out.write(_HEADING)
        self.out.write("\n".join(lines) + "\n")


@dataclass
class PacketJsonLines:
    out: TextIO
    with_hex: bool

    def write(self, dissection: Dissection, maker: Maker | None) -> None:
        fields = fields_of(dissection)
        fields["info"] = summarize(dissection, maker).info
        if self.with_hex:
            fields["frame.bytes"] = dissection.data.hex()
        self.out.write(json.dumps(fields) + "\n")


def tree_lines(rows: Iterable[Detail], depth: int = 1) -> Iterator[str]:
    for row in rows:
        line = f"{row.label}: {row.value}" if row.value else row.label
        mark = " [unconfirmed]" if row.grade is Grade.UNCONFIRMED else ""
        yield "  " * depth + printable(line) + mark
        yield from tree_lines(row.children, depth + 1)


def hex_lines(data: bytes) -> Iterator[str]:
    for offset in range(0, len(data), _BYTES_A_ROW):
        row = data[offset : offset + _BYTES_A_ROW]
        text = row.translate(_VISIBLE).decode()
        yield f"  {offset:04x}  {row.hex(' '):<{3 * _BYTES_A_ROW}} {text}"
