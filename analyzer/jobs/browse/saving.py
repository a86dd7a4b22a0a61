"""Saves the listed packets, while questions are still answered."""

from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from pathlib import Path
from queue import SimpleQueue

from analyzer.capture.drafts import Author
from analyzer.capture.export import write_packets
from analyzer.jobs.browse.matches import Matches
from analyzer.jobs.browse.session import Session, Steps
from analyzer.model import Drops, Packet, Text, Tick

_QUEUED_CHUNKS = 4
_PAUSE_SECONDS = 0.002


class _CancelledError(Exception):
    """Makes the writer give up, and remove what it has written."""


_Queue = SimpleQueue[list[Packet] | _CancelledError | None]


def save_listed(
    session: Session, path: Path, inputs: tuple[Path, ...], so_far: bool
) -> Steps[tuple[int, list[Text]]]:
    """Returns how many were saved, and what to tell. Unless `so_far`, it waits for the rest."""
    index, queue = session.index, _Queue()
    notices: list[Drops | Tick] = []
    remarks: list[Text] = []
    author = Author("" if so_far else "tui", remarks.append)
    with ThreadPoolExecutor(1) as pool:
        writing = pool.submit(write_packets, _drain(queue), path, inputs, lambda: notices, author)
        index.readers += 1
        try:
            yield from _fill(session, queue, so_far, writing, notices)
            queue.put(None)
            while not wait([writing], _PAUSE_SECONDS).done:
                yield
            return writing.result(), remarks
        finally:
            index.readers -= 1
            queue.put(_CancelledError())


def _fill(
    session: Session, queue: _Queue, so_far: bool, writing: Future[int], notices: list[Drops | Tick]
) -> Steps[None]:
    # A filter of its own, since the user may go on to another.
    text, networks = session.matches.text, session.matches.networks
    while session.is_loading and not so_far and not writing.done():
        wait([writing], _PAUSE_SECONDS)
        yield
    matches = Matches(
        session.index, text, networks, session.zone, session.index.snapshot().buses, session.reading
    )
    # Now, since a later tick would speak of frames that are not saved.
    notices += session.index.notices.for_copy(is_filtered=bool(matches.text.strip()))
    chunks = session.index.chunks
    for run in chunks.runs(0, chunks[-1].last):
        queue.put(matches.among(run))
        yield
        while queue.qsize() > _QUEUED_CHUNKS and not wait([writing], _PAUSE_SECONDS).done:
            yield
        if writing.done():
            return
    queue.put(matches.held_back())


def _drain(queue: _Queue) -> Iterator[Packet]:
    while (batch := queue.get()) is not None:
        if isinstance(batch, _CancelledError):
            raise batch
        yield from batch
