"""Reads the source on a thread, since it may block, and hands it out in small pieces."""

import threading
from collections import deque
from contextlib import suppress
from queue import Full, Queue

from analyzer.jobs.browse.session import Source
from analyzer.model import Item, Text

_PIECE_FRAMES = 256  # a key may have to wait for one piece
_QUEUED_BATCHES = 16
_PUT_SECONDS = 0.02
_CLOSING_SECONDS = 3

Reading = Item | Text | Exception | None
"""Text is a note for the user. None, or an error, is the last."""


class Reader(threading.Thread):
    def __init__(self, source: Source) -> None:
        super().__init__(daemon=True)
        self.progress: float | None = None
        """The share of the files that has been handed out."""
        self._queue: Queue[tuple[Reading, float | None]] = Queue(_QUEUED_BATCHES)
        self._pieces: deque[Item] = deque()
        self._source = source
        self._stopping = threading.Event()
        if hasattr(source.items, "on_note"):  # a live source tells of a lost link, or of silence
            source.items.on_note = self._put
        self.start()

    @property
    def has_more(self) -> bool:
        """For now. Only then may `take` be called."""
        return bool(self._pieces) or not self._queue.empty()

    def take(self) -> Reading:
        if not self._pieces:
            item, self.progress = self._queue.get_nowait()
            if not isinstance(item, list) or len(item) <= _PIECE_FRAMES:
                return item
            starts = range(0, len(item), _PIECE_FRAMES)
            self._pieces.extend(item[at : at + _PIECE_FRAMES] for at in starts)
        return self._pieces.popleft()

    def run(self) -> None:
        try:
            items = iter(self._source.items)
            try:
                if all(map(self._put, self._source.span.select(items))):
                    self._put(None)
            finally:
                getattr(items, "close", lambda: None)()
        except Exception as error:
            self._put(error)

    def stop(self) -> None:
        self._stopping.set()
        self.join(_CLOSING_SECONDS)

    def _put(self, item: Reading) -> bool:
        items = self._source.items
        total = getattr(items, "total_bytes", 0)
        progress = min(1.0, getattr(items, "bytes_read", 0) / total) if total else None
        while not self._stopping.is_set():
            with suppress(Full):
                self._queue.put((item, progress), timeout=_PUT_SECONDS)
                return True
        return False
