"""The packet list of `flnet show`. It writes plain lines, since it may write millions."""

from collections.abc import Collection, Iterable, Iterator
from datetime import tzinfo
from typing import NamedTuple, TextIO

from analyzer.model import Packet, printable, time_of_day, to_datetime, translate
from analyzer.report.columns import Column, Columns
from dissectors.grade import Grade
from dissectors.language import listed
from dissectors.tree import Detail
from dissectors.wording import count_bytes

_BYTES_A_ROW = 16
_VISIBLE = bytes(byte if 0x20 <= byte < 0x7F else ord(".") for byte in range(256))


class Summary(NamedTuple):
    source: str
    destination: str
    info: str


class PacketLines:
    def __init__(self, out: TextIO, zone: tzinfo | None, with_hex: bool) -> None:
        self._out = out
        self._zone = zone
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
        self,
        packet: Packet,
        network: str | None,
        summary: Summary,
        rules: Collection[str],
        tree: Iterable[Detail],
    ) -> None:
        source, destination, info = summary
        self._first_network = self._first_network or network
        if network is not None and network != self._first_network:
            info += f" [{printable(network)}]"
        if rules:
            info += f" [{', '.join(rules)}]"
        time = time_of_day(packet[1], self._zone, 6)
        lines = [f"{self._columns.line(packet[0], time, source, destination)} {info}"]
        if tree:
            lines += tree_lines(tree)
        if self._with_hex:
            lines += hex_lines(packet[3])
        if len(lines) > 1:
            lines.append("")
        elif not self._has_heading:
            self._has_heading = True
            self._out.write(f"{self._columns.heading} {translate('Info')}\n")
        self._out.write("\n".join(lines) + "\n")


def frame_row(packet: Packet, zone: tzinfo | None) -> Detail:
    number, time, _, data, wire_length, _ = packet
    day = f"{to_datetime(time, zone):%Y-%m-%d}"
    facts = [f"{day} {time_of_day(time, zone, 9)}", count_bytes(wire_length)]
    if len(data) < wire_length:
        facts.append(translate("{size} captured", size=len(data)))
    return Detail(translate("Frame {frame}", frame=number), listed(facts), 0, len(data))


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
