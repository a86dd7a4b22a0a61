"""Prose and tables for a terminal, a pipe or a file.

Everything is drawn in ASCII, because box and block characters are double width on a Japanese
console. Strings are never read as markup, and colour only repeats what the words say.
"""

import shutil
from collections.abc import Iterable, Sequence
from datetime import tzinfo
from typing import TextIO

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text as Styled

from analyzer.findings.finding import Severity
from analyzer.model import Text, printable
from analyzer.model.system import is_terminal
from analyzer.report.wrapping import wrap
from dissectors.language import Translatable, translate

PLAIN_WIDTH = 80
_WIDEST_PROSE = 110
SEVERITY_STYLES = {Severity.ERROR: "bold red", Severity.WARNING: "bold yellow", Severity.NOTE: ""}

Part = Text | str | tuple[Text | str, str]
"""Words, or words with a style."""


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError  # rich would exit with status 1, which means a failed check


class Page:
    def __init__(self, out: TextIO, zone: tzinfo | None = None) -> None:
        columns = shutil.get_terminal_size().columns if is_terminal(out) else PLAIN_WIDTH
        self.width = max(40, min(columns, _WIDEST_PROSE))
        self.zone = zone
        self._console = _Console(file=out, markup=False, highlight=False, emoji=False)

    def blank(self) -> None:
        self._console.print()

    def heading(self, title: Text) -> None:
        self.blank()
        self.paragraph((title, "bold underline"))

    def line(self, *parts: Part) -> None:
        """Printed as it is, however long."""
        self._print(self._join(parts))

    def paragraph(self, *parts: Part, indent: int = 0, label: Part = "") -> None:
        """Wrapped to the page. The label hangs in the indent, which grows to hold it."""
        lead = self._join([label])
        indent = max(indent, lead.cell_len)
        lead.pad_left(indent - lead.cell_len)
        for line in wrap(self._join(parts), self.width - indent):
            self._print(lead + line)
            lead = Styled(" " * indent)

    def omitted(self, count: int) -> None:
        if count > 0:
            self.paragraph(Text("... and {count:,} more; --format json has all.", count=count))

    def table(
        self, headers: Sequence[Text], rows: Iterable[Sequence[Part]], right: Iterable[int] = ()
    ) -> None:
        """`right` lists the columns that align right. Columns that are all empty are left out."""
        cells = [[self._join([cell]) for cell in row] for row in rows]
        used = [at for at in range(len(headers)) if any(row[at].plain for row in cells)]
        cells.insert(0, [self._join([(header, "bold")]) for header in headers])
        widths = {at: max(cell_len(row[at].plain) for row in cells) for at in used}
        gap = "  " if sum(widths.values()) + 2 * len(used) - 2 <= self.width else " "
        right = set(right)
        for row in cells:
            for at in used:
                row[at].align("right" if at in right else "left", widths[at])
            self._print(Styled(gap).join(row[at] for at in used))

    def _join(self, parts: Sequence[Part]) -> Styled:
        styled = Styled()
        for part in parts:
            words, style = part if isinstance(part, tuple) else (part, "")
            if isinstance(words, Text):
                plain = words.render(self.zone)
            else:
                plain = printable(translate(words) if isinstance(words, Translatable) else words)
            styled.append(plain, style)
        return styled

    def _print(self, line: Styled) -> None:
        line.rstrip()
        self._console.print(line, soft_wrap=True)
