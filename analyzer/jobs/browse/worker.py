"""The worker process: it loads the capture in the time that answering questions leaves it."""

import gc
import io
import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Generator
from contextlib import suppress
from queue import Empty, Full, Queue
from typing import Any, NamedTuple

from analyzer.jobs.browse.chunks import DroppedError
from analyzer.jobs.browse.pipes import Channel, PipedInput
from analyzer.jobs.browse.session import Session, Source, Steps
from analyzer.model.errors import InputError
from analyzer.model.language import use_language
from analyzer.model.text import Text

_STATUS_SECONDS = 0.25
_FIRST_STATUS_SECONDS = 0.1  # a small file is then read whole
_QUESTION_SECONDS = 0.04
_BACKGROUND_SECONDS = 0.008
_IDLE_SECONDS = 0.02
_CLOSING_SECONDS = 3
_QUEUED_BATCHES = 16

Job = Callable[..., Any]


class Question(NamedTuple):
    """It replaces an unanswered one for the same job. Without arguments, it only does that."""

    job: Job
    serial: int
    arguments: tuple[object, ...] | None


class Answer(NamedTuple):
    job: Job
    serial: int
    value: object


class Failure(NamedTuple):
    job: Job
    serial: int
    reason: Text | None


class End(NamedTuple):
    """The worker cannot go on: for a reason that a user can mend, or with a traceback."""

    cause: Text | str


def serve(channel: Channel, source: Source, piped: Channel | None) -> None:
    # Ctrl-C and a closed terminal are the TUI's to handle; we end when its channel does.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    use_language(source.language)
    if piped is not None:
        sys.stdin = io.TextIOWrapper(io.BufferedReader(PipedInput(piped)))
    gc.freeze()  # keeps full collections short
    reader = _Reader(source)
    try:
        _Worker(channel, Session(source), reader).run()
    except (EOFError, ConnectionError):
        pass
    except Exception as error:
        with suppress(OSError):
            channel.send(End(_cause_of(error)))
    finally:
        reader.stop()
        os._exit(0)  # the reader may be waiting on a pipe that never ends


def _cause_of(error: Exception) -> Text | str:
    name = getattr(error, "sqlite_errorname", "")
    if name.startswith(("SQLITE_FULL", "SQLITE_IOERR", "SQLITE_CANTOPEN")):
        return Text(
            "the index cannot be written to the temporary folder ({cause}): free some space, or "
            "name another folder in TMPDIR (on Windows, TMP)",
            cause=error,
        )
    return error.text if isinstance(error, InputError) else traceback.format_exc()


class _Reader(threading.Thread):
    """A source may block, so it is read on a thread. None, or an error, ends the queue."""

    def __init__(self, source: Source) -> None:
        super().__init__(daemon=True)
        self.queue: Queue[Any] = Queue(_QUEUED_BATCHES)
        self._source = source
        self._stopping = threading.Event()
        if hasattr(source.items, "on_note"):  # a live source tells of a lost link, or of silence
            source.items.on_note = self._put
        self.start()

    @property
    def progress(self) -> float | None:
        items = self._source.items
        total = getattr(items, "total_bytes", 0)
        return min(1.0, getattr(items, "bytes_read", 0) / total) if total else None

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

    def _put(self, item: object) -> bool:
        while not self._stopping.is_set():
            with suppress(Full):
                self.queue.put((item, self.progress), timeout=_IDLE_SECONDS)
                return True
        return False


class _Worker:
    def __init__(self, channel: Channel, session: Session, reader: _Reader) -> None:
        self._channel = channel
        self._session = session
        self._reader = reader
        self._tasks: dict[Job, tuple[int, Steps[object]]] = {}
        self._status_due = time.monotonic() + _FIRST_STATUS_SECONDS

    def run(self) -> None:
        try:
            while True:
                self._take_questions()
                self._answer()
                self._load()
                self._filter()
                self._report()
        finally:
            for _, steps in self._tasks.values():
                steps.close()  # a half-saved file is removed

    def _take_questions(self) -> None:
        session = self._session
        has_input = session.is_loading and not self._reader.queue.empty()
        wait = 0.0 if self._tasks or has_input or session.matches.is_behind else _IDLE_SECONDS
        while self._channel.poll(wait):
            if (question := self._channel.recv()) is None:
                raise EOFError
            job, serial, arguments = question
            if replaced := self._tasks.pop(job, None):
                replaced[1].close()
            if arguments is not None:
                self._tasks[job] = serial, _steps_of(job, session, arguments)
            wait = 0.0

    def _answer(self) -> None:
        deadline = time.monotonic() + _QUESTION_SECONDS
        while self._tasks and time.monotonic() < deadline:
            for job, (serial, steps) in list(self._tasks.items()):
                if reply := self._advance(job, serial, steps):
                    del self._tasks[job]
                    self._channel.send(reply)
            if self._channel.poll():
                return

    @staticmethod
    def _advance(job: Job, serial: int, steps: Steps[object]) -> Answer | Failure | None:
        deadline = time.monotonic() + _BACKGROUND_SECONDS
        try:
            while time.monotonic() < deadline:
                next(steps)
        except StopIteration as end:
            return Answer(job, serial, end.value)
        except InputError as error:
            return Failure(job, serial, error.text)
        except DroppedError:
            return Failure(job, serial, None)
        return None

    def _load(self) -> None:
        session, deadline = self._session, time.monotonic() + _BACKGROUND_SECONDS
        while session.is_loading and time.monotonic() < deadline:
            try:
                item, session.loaded = self._reader.queue.get_nowait()
            except Empty:
                return
            if item is None or isinstance(item, InputError):
                session.finish(item.text if item else None)
            elif isinstance(item, Text):
                self._channel.send(item)
            elif isinstance(item, Exception):
                raise item
            else:
                session.index.feed(item)
                session.has_news = True

    def _filter(self) -> None:
        session, deadline = self._session, time.monotonic() + 2 * _BACKGROUND_SECONDS
        session.matches.catch_up()
        try:
            while session.matches.is_behind and time.monotonic() < deadline:
                session.matches.scan_on()
                session.has_news = True
        except InputError as error:
            session.choose("", None)
            self._channel.send(error.text)

    def _report(self) -> None:
        session, began = self._session, time.monotonic()
        is_at_rest = not (session.is_loading or session.matches.is_behind)
        is_due = began >= self._status_due
        if session.has_news and (is_at_rest or is_due):
            self._channel.send(session.status())
            now = time.monotonic()
            self._status_due = now + max(_STATUS_SECONDS, 5 * (now - began))


def _steps_of(job: Job, session: Session, arguments: tuple[object, ...]) -> Steps[object]:
    answer = job(session, *arguments)
    return (yield from answer) if isinstance(answer, Generator) else answer
