"""The layout of a JW-50DN's I/O table, one row a slave."""

from analyzer.devicenet.memory.io_table import IoTable, Method, Span
from analyzer.model import Text
from analyzer.report.page import Page, Part


def write_layout(page: Page, table: IoTable) -> None:
    method, top, count = table.settings
    ways = {
        Method.ORDER: Text("in address order"),
        Method.EVEN: Text("allocated evenly, {count} bytes a node", count=count),
        Method.VACANT: Text("with {count} bytes for each vacant address", count=count),
    }
    page.paragraph(Text("JW-50DN I/O table from {top:06o}, {method}", top=top, method=ways[method]))
    page.blank()
    headers = Text("Node"), Text("Name"), Text("Input (octal)"), Text("Output (octal)")
    rows = (
        (str(first.node), table.names[first.node] or "", _range(first), _range(second))
        for first, second in zip(table.spans[::2], table.spans[1::2], strict=True)
    )
    page.table(headers, rows, right=(0,))
    page.blank()


def _range(span: Span) -> Part:
    if span.size is None:
        return Text("unknown size"), "yellow"
    if not span.size:
        return "-"
    text = f"{span.start:06o}" + (f"..{span.addresses[-1]:06o}" if span.size > 1 else "")
    return text if span.is_certain else (f"{text} ?", "yellow")
