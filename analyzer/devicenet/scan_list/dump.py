"""A scan list, read from a dump of the table in which a Sharp JW-50DN keeps it (manual, 7-2)."""

import struct

from analyzer.devicenet.scan_list.dump_text import Dump, read_dump
from analyzer.devicenet.scan_list.entries import MAC_IDS, PlannedSlave, ScanList
from analyzer.model import Text
from analyzer.sheets.sheet_files import Grid, file_error

_ENTRY = struct.Struct("<BxBBHH")  # flag, input and output size, input and output offset
_TABLE_BYTES = len(MAC_IDS) * _ENTRY.size
_ABSENT, _NO_IO, _MASTER = 0x00, 0x01, 0xFF
_CONNECTIONS = {0x02: "poll", 0x04: "strobe"}
_MOST_BYTES_EACH_WAY = 127


def read_scan_table(file: str, grid: Grid) -> ScanList:
    dump = read_dump(grid, _TABLE_BYTES)
    data = _in_table_order(dump)
    nodes: dict[int, PlannedSlave] = {}
    master = None
    whole = len(data) - len(data) % _ENTRY.size
    for node, (flag, *place) in enumerate(_ENTRY.iter_unpack(data[:whole])):
        line = dump.lines[node * _ENTRY.size]
        if flag == _MASTER and master is None:
            master = node
        elif flag == _NO_IO:
            nodes[node] = PlannedSlave(node, line, input_size=0, output_size=0)
        elif flag in _CONNECTIONS and max(place[:2]) <= _MOST_BYTES_EACH_WAY:
            nodes[node] = PlannedSlave(
                node,
                line,
                input_size=place[0],
                output_size=place[1],
                connection=_CONNECTIONS[flag],
                input_offset=place[2],
                output_offset=place[3],
            )
        elif flag != _ABSENT:
            raise file_error(grid.place, line, _fault_of(node, flag))
    if whole != len(data):
        cause = Text(
            "the dump has {count} bytes, but each node takes 8. Look for a missing byte.",
            count=len(data),
        )
        raise file_error(grid.place, dump.lines[-1], cause)
    if len(data) < _TABLE_BYTES and dump.first_address:
        cause = Text("the dump neither starts at address 0 nor has all 512 bytes of the table.")
        raise file_error(grid.place, dump.lines[0], cause)
    if not nodes:
        raise file_error(grid.place, None, Text("the scan list table holds no slave."))
    return ScanList(file, nodes, master=master, covered=range(len(data) // _ENTRY.size))


def _in_table_order(dump: Dump) -> bytes:
    """A monitor of words shows the high byte first, which puts each flag in an unused byte."""
    data = dump.data
    if not dump.has_words or any(data[:: _ENTRY.size]):
        return data
    return bytes(data[index ^ 1] for index in range(len(data)))


def _fault_of(node: int, flag: int) -> Text:
    if flag in _CONNECTIONS:
        return Text("node {node} has over 127 bytes one way, which no JW-50DN lists.", node=node)
    return Text(
        "node {node} starts with {flag:02X}, where a scan list table has 00, 01, 02, 04, or FF "
        "for its one master. Copy the table from its top address, in hex.",
        node=node,
        flag=flag,
    )
