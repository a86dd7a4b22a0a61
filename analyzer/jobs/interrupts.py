"""Ctrl-C between two batches of packets, and never inside one, so the engine stays whole."""

import signal
import threading
from collections.abc import Iterable, Iterator
from typing import TypeVar

_Item = TypeVar("_Item")


class UntilInterrupted(Iterable[_Item]):
    """Yields the items, and ends early on Ctrl-C instead of raising."""

    def __init__(self, items: Iterable[_Item]) -> None:
        self._items = items
        self._is_reading = False
        self.interrupted = False

    def __iter__(self) -> Iterator[_Item]:
        if threading.current_thread() is not threading.main_thread():
            yield from self._items
            return
        previous = signal.signal(signal.SIGINT, self._on_interrupt)
        try:
            self._is_reading = True
            for item in self._items:
                self._is_reading = False
                yield item
                self._is_reading = True
                if self.interrupted:
                    return
        except KeyboardInterrupt:
            self.interrupted = True
        finally:
            self._is_reading = False
            signal.signal(signal.SIGINT, previous)

    def _on_interrupt(self, *_: object) -> None:
        self.interrupted = True
        if self._is_reading:  # a pipe may never deliver its next byte
            raise KeyboardInterrupt
