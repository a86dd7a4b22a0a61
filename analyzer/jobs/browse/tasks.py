"""The questions that the worker has yet to answer. They take turns, a slice at a time."""

import time
from collections.abc import Callable, Generator
from typing import Any, NamedTuple

from analyzer.jobs.browse.chunks import DroppedError
from analyzer.jobs.browse.session import Session, Steps
from analyzer.model import InputError, Text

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


class _Task(NamedTuple):
    serial: int
    steps: Steps[object]
    has_begun: bool = False


class Tasks:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._waiting: dict[Job, _Task] = {}

    def __len__(self) -> int:
        return len(self._waiting)

    def take(self, question: Question) -> None:
        job, serial, arguments = question
        if replaced := self._waiting.pop(job, None):
            replaced.steps.close()
        if arguments is not None:
            self._waiting[job] = _Task(serial, _steps_of(job, self._session, arguments))

    def advance(self, seconds: float) -> Answer | Failure | None:
        """Work on one. New ones come first, in their order, since a key may be waiting."""
        job = min(self._waiting, key=lambda job: self._waiting[job].has_begun)
        task, deadline = self._waiting.pop(job), time.monotonic() + seconds
        try:
            next(task.steps)
            while time.monotonic() < deadline:
                next(task.steps)
        except StopIteration as end:
            return Answer(job, task.serial, end.value)
        except InputError as error:
            return Failure(job, task.serial, error.text)
        except DroppedError:
            return Failure(job, task.serial, None)
        self._waiting[job] = task._replace(has_begun=True)
        return None

    def close(self) -> None:
        for task in self._waiting.values():
            task.steps.close()  # a half-saved file is removed


def _steps_of(job: Job, session: Session, arguments: tuple[object, ...]) -> Steps[object]:
    answer = job(session, *arguments)
    return (yield from answer) if isinstance(answer, Generator) else answer
