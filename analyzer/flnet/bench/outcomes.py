"""How a step can end."""

from typing import NamedTuple

from analyzer.findings.results import Status
from analyzer.flnet.bench.tape import Seen
from analyzer.model import Text


class Outcome(NamedTuple):
    status: Status
    observed: Text
    frames: tuple[int, ...] = ()
    reason: Text | None = None
    advice: Text | None = None
    needs_repeat: bool = False
    """A lost frame or a bad moment could explain it, so it fails only if it happens again."""
    applies: bool = True


class NotReadyError(Exception):
    """The device could not be brought to where the step begins."""

    def __init__(self, text: Text) -> None:
        super().__init__(text)
        self.text = text


class LateError(Exception):
    """We missed the moment that the step needs."""


def passed(observed: Text, *frames: Seen | None) -> Outcome:
    return Outcome(Status.PASS, observed, _numbers(frames))


def failed(observed: Text, *frames: Seen | None) -> Outcome:
    return Outcome(Status.FAIL, observed, _numbers(frames))


def missed(observed: Text, *frames: Seen | None) -> Outcome:
    return failed(observed, *frames)._replace(needs_repeat=True)


def unsure(observed: Text, reason: Text, *frames: Seen | None) -> Outcome:
    return Outcome(Status.INCONCLUSIVE, observed, _numbers(frames), reason)


def untested(observed: Text, advice: Text | None = None, *frames: Seen | None) -> Outcome:
    return Outcome(Status.NOT_EXERCISED, observed, _numbers(frames), advice=advice)


def cannot_apply(observed: Text) -> Outcome:
    return untested(observed)._replace(applies=False)


def _numbers(frames: tuple[Seen | None, ...]) -> tuple[int, ...]:
    return tuple(sorted({seen.number for seen in frames if seen}))
