"""One line on standard error that is redrawn in place, if that is a terminal."""

import shutil
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import tzinfo

from rich.cells import cell_len, set_cell_size

from analyzer.cli.output import warn
from analyzer.model import Text
from analyzer.model.system import is_terminal

_SECONDS_BETWEEN_UPDATES = 0.2


class StatusLine:
    def __init__(self, zone: tzinfo | None = None) -> None:
        self._zone = zone
        self._is_terminal = is_terminal(sys.stderr)
        self._width = 0
        self._due = 0.0
        self._lock = threading.RLock()  # a hook and an incident have threads of their own

    @property
    def is_due(self) -> bool:
        return self._is_terminal and time.monotonic() >= self._due

    def show(self, text: Text) -> None:
        if self.is_due:
            self._due = time.monotonic() + _SECONDS_BETWEEN_UPDATES
            line = text.render(self._zone)
            room = shutil.get_terminal_size().columns - 1
            with self._lock:
                self._width = min(room, max(self._width, cell_len(line)))
                self._draw(set_cell_size(line, self._width))

    def clear(self) -> None:
        with self._lock:
            if self._width:
                self._draw(" " * self._width)
                self._width, self._due = 0, 0.0

    close = clear

    def note(self, text: Text) -> None:
        """A line that stays."""
        with self.aside():
            warn(text, self._zone)

    @contextmanager
    def aside(self) -> Iterator[None]:
        """While something else is printed."""
        with self._lock:
            self.clear()
            yield

    def _draw(self, line: str) -> None:
        print(line, end="\r", file=sys.stderr, flush=True)
