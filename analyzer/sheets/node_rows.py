"""A sheet with one row for each node."""

from collections.abc import Callable
from typing import Protocol, TypeVar

from analyzer.model import InputError, Text
from analyzer.sheets.cells import NODE
from analyzer.sheets.sheet_files import file_error
from analyzer.sheets.spreadsheet import Row, Sheet


class _Entry(Protocol):
    @property
    def node(self) -> int: ...

    @property
    def line(self) -> int: ...


Entry = TypeVar("Entry", bound=_Entry)


def read_nodes(
    sheet: Sheet, is_about_a_node: Callable[[Row], bool], read: Callable[[Row], Entry]
) -> dict[int, Entry]:
    nodes: dict[int, Entry] = {}
    for row in filter(is_about_a_node, sheet.rows):
        try:
            if row.flaw:
                raise InputError(row.flaw)
            if not row.cells[NODE.name]:
                raise InputError(
                    Text("The row has no node number, or holds titles that are unknown.")
                )
            node = read(row)
        except InputError as error:
            raise file_error(sheet.place, row.line, error.text) from None
        if (first := nodes.setdefault(node.node, node)) is not node:
            cause = Text("Line {line} has node {node} too.", line=first.line, node=node.node)
            raise file_error(sheet.place, row.line, cause)
    if not nodes:
        raise file_error(sheet.place, None, Text("there are no nodes below the header."))
    return nodes
