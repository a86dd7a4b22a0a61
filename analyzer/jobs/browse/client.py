"""The TUI's end of the worker process. Nothing here waits for an answer."""

import multiprocessing
import threading
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple, Self

from analyzer.jobs.browse.pipes import pump
from analyzer.jobs.browse.session import Source, Status
from analyzer.jobs.browse.tasks import Answer, Failure, Job, Question
from analyzer.jobs.browse.worker import End, serve
from analyzer.model import Text

_CLOSING_SECONDS = 5

News = Status | Text | End
"""A new status, something to tell the user, or why the worker ended."""


class _Asked(NamedTuple):
    serial: int
    arguments: tuple[object, ...]
    then: Callable[[Any], None]


class Client:
    def __init__(self, source: Source, piped: int | None = None) -> None:
        """The source's standard input is read from the file descriptor `piped`."""
        context = multiprocessing.get_context("spawn")
        self._channel, far_end = context.Pipe()
        outlet, inlet = context.Pipe(duplex=False)
        # Not daemonic: a live source starts a process of its own.
        self.process = context.Process(
            target=serve, args=(far_end, source, None if piped is None else outlet)
        )
        self.process.start()
        far_end.close()
        outlet.close()
        self.on_news: Callable[[], None] = lambda: None
        """Called on another thread, whenever `collect` has something to give."""
        self._inbox: SimpleQueue[Answer | Failure | News] = SimpleQueue()
        self._serials = count(1)
        self._asked: dict[Job, _Asked] = {}
        self._deferred: dict[Job, _Asked] = {}
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()
        self.has_input = threading.Event()
        """Set unless we still wait for the first piped bytes."""
        if piped is None:
            self.has_input.set()
            inlet.close()
        else:
            threading.Thread(target=pump, args=(piped, inlet, self.has_input), daemon=True).start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.on_news = lambda: None
        with suppress(OSError):
            self._channel.send(None)
        self.process.join(_CLOSING_SECONDS)
        self.process.kill()
        self.process.join()
        self._listener.join(_CLOSING_SECONDS)
        self._channel.close()

    @property
    def is_idle(self) -> bool:
        return not self._asked

    @property
    def has_news(self) -> bool:
        return not self._inbox.empty()

    def is_asking(self, job: Job) -> bool:
        return job in self._asked

    def ask(
        self, job: Job, *arguments: object, then: Callable[[Any], None], patient: bool = False
    ) -> None:
        """Have `job(session, *arguments)` run, in place of an unanswered question to that job.

        A patient question waits for that answer instead, so that one asked again and again
        while a capture loads still gets answered.
        """
        asked = _Asked(next(self._serials), arguments, then)
        if patient and job in self._asked:
            self._deferred[job] = asked
            return
        self._deferred.pop(job, None)
        self._asked[job] = asked
        self._send(Question(job, asked.serial, arguments))

    def cancel(self, job: Job) -> None:
        self._deferred.pop(job, None)
        if self._asked.pop(job, None):
            self._send(Question(job, 0, None))

    def collect(self, wait: float = 0) -> list[News]:
        """Hand the answers that have come to those who asked, and return the other news."""
        news: list[News] = []
        with suppress(Empty):
            while True:
                reply, wait = self._inbox.get(timeout=wait), 0
                if isinstance(reply, Answer | Failure):
                    news += self._deliver(reply)
                else:
                    news.append(reply)
        return news

    def _deliver(self, reply: Answer | Failure) -> list[Text]:
        asked = self._asked.get(reply.job)
        if asked is None or asked.serial != reply.serial:
            return []
        del self._asked[reply.job]
        if waiting := self._deferred.get(reply.job):
            self.ask(reply.job, *waiting.arguments, then=waiting.then)
        if isinstance(reply, Failure):
            return [reply.reason] if reply.reason else []
        asked.then(reply.value)
        return []

    def _send(self, question: Question) -> None:
        with suppress(OSError):  # the listener reports that the worker is gone
            self._channel.send(question)

    def _listen(self) -> None:
        with suppress(EOFError, OSError):
            while True:
                self._inbox.put(self._channel.recv())
                self.on_news()
        self._inbox.put(End(Text("the process that read the capture was ended from outside")))
        self.on_news()
