"""The worker process: it loads the capture in the time that answering questions leaves it."""

import io
import os
import signal
import sys
import time
import traceback
from contextlib import suppress
from typing import NamedTuple

from analyzer.jobs.browse.garbage import Collector
from analyzer.jobs.browse.pipes import Channel, PipedInput
from analyzer.jobs.browse.reader import Reader
from analyzer.jobs.browse.session import Session, Source
from analyzer.jobs.browse.tasks import Tasks
from analyzer.model import InputError, Text
from analyzer.model.language import use_language

_STATUS_SECONDS = 0.25
_FIRST_STATUS_SECONDS = 0.1  # a small file is then read whole
_QUESTION_SECONDS = 0.04
_SLICE_SECONDS = 0.008
_IDLE_SECONDS = 0.02


class End(NamedTuple):
    """The worker cannot go on: for a reason that a user can mend, or with a traceback."""

    cause: Text | str


def serve(channel: Channel, source: Source, piped: Channel | None) -> None:
    # Ctrl-C and a closed terminal are the TUI's to handle; we end when its channel does.
    for number in (signal.SIGINT, getattr(signal, "SIGBREAK", signal.SIGINT)):
        signal.signal(number, signal.SIG_IGN)
    use_language(source.language)
    if piped is not None:
        sys.stdin = io.TextIOWrapper(io.BufferedReader(PipedInput(piped)))
    reader = Reader(source)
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


class _Worker:
    def __init__(self, channel: Channel, session: Session, reader: Reader) -> None:
        self._channel = channel
        self._session = session
        self._reader = reader
        self._tasks = Tasks(session)
        self._collector = Collector()
        self._status_due = time.monotonic() + _FIRST_STATUS_SECONDS

    def run(self) -> None:
        try:
            while True:
                self._take_questions(0 if self._has_work else _IDLE_SECONDS)
                self._answer()
                self._load()
                for work in (self._filter, self._report, self._collect_garbage):
                    if not self._channel.poll():  # a key may be waiting
                        work()
        finally:
            self._tasks.close()

    @property
    def _has_work(self) -> bool:
        session = self._session
        has_input = session.is_loading and self._reader.has_more
        return bool(self._tasks) or has_input or session.matches.is_behind

    def _take_questions(self, wait: float = 0) -> None:
        while self._channel.poll(wait):
            if (question := self._channel.recv()) is None:
                raise EOFError
            self._tasks.take(question)
            wait = 0

    def _answer(self) -> None:
        deadline = time.monotonic() + _QUESTION_SECONDS
        while self._tasks and time.monotonic() < deadline:
            if reply := self._tasks.advance(_SLICE_SECONDS):
                self._channel.send(reply)
            self._take_questions()

    def _load(self) -> None:
        session, reader = self._session, self._reader
        deadline = time.monotonic() + _SLICE_SECONDS
        while session.is_loading and reader.has_more and time.monotonic() < deadline:
            item, session.loaded = reader.take(), reader.progress
            if item is None or isinstance(item, InputError):
                session.finish(item.text if item else None)
            elif isinstance(item, Text):
                self._channel.send(item)
            elif isinstance(item, Exception):
                raise item
            else:
                began = time.monotonic()
                session.index.feed(item)
                reader.pieces.took(time.monotonic() - began)
                session.has_news = True

    def _filter(self) -> None:
        session, deadline = self._session, time.monotonic() + 2 * _SLICE_SECONDS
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

    def _collect_garbage(self) -> None:
        if not self._tasks:
            self._collector.collect()
