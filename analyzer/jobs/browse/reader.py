"""Reads the source on a thread, since it may block, and hands it out in small pieces."""

import threading
from contextlib import suppress
from queue import Full, Queue

from analyzer.capture.files import CaptureFiles
from analyzer.jobs.browse.loading import Pieces
from analyzer.jobs.browse.session import Source
from analyzer.model import BulkItem, Records, Text

_QUEUED_BATCHES, _QUEUED_IN_BULK = 16, 2
_PUT_SECONDS = 0.02
_CLOSING_SECONDS = 3

Reading = BulkItem | Text | Exception | None
"""Text is a note for the user. None, or an error, is the last."""


class Reader(threading.Thread):
    def __init__(self, source: Source) -> None:
        super().__init__(daemon=True)
        self.progress: float | None = None
        """The share of the files that has been handed out."""
        items = source.items
        self._files = items if isinstance(items, CaptureFiles) and items.total_bytes else None
        size = _QUEUED_IN_BULK if self._files else _QUEUED_BATCHES
        self._queue: Queue[tuple[Reading, float | None]] = Queue(size)
        self.pieces = Pieces()
        self._source = source
        self._stopping = threading.Event()
        if hasattr(source.items, "on_note"):  # a live source tells of a lost link, or of silence
            source.items.on_note = self._put
        self.start()

    @property
    def has_more(self) -> bool:
        """For now. Only then may `take` be called."""
        return bool(self.pieces) or not self._queue.empty()

    def take(self) -> Reading:
        if not self.pieces:
            item, self.progress = self._queue.get_nowait()
            if not isinstance(item, list | Records):
                return item
            self.pieces.add(item)
        return self.pieces.take()

    def run(self) -> None:
        try:
            items = self._files.in_bulk() if self._files else iter(self._source.items)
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
