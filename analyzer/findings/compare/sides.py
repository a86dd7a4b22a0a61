"""One network in one capture, as each protocol describes it for a comparison."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum, auto
from typing import NamedTuple

from analyzer.findings.compare.measures import Measure
from analyzer.findings.results import Durations, RotationSpan, Story
from analyzer.model import Text


class What(StrEnum):
    """What can differ, the likelier causes first. The values are public."""

    NETWORK = auto()
    MISSING = auto()
    NEW = auto()
    MASTER = auto()
    BITRATE = auto()
    MFT = auto()
    MAC = auto()
    SERIAL = auto()
    VENDOR = auto()
    MODEL = auto()
    PRODUCT_CODE = auto()
    REVISION = auto()
    TOKEN_MODE = auto()
    CONNECTIONS = auto()
    AREAS = auto()
    INPUT_SIZE = auto()
    OUTPUT_SIZE = auto()
    TW = auto()
    EPR = auto()
    IP = auto()
    NAME = auto()
    MESSAGES = auto()
    HOLD = auto()
    POLL_RESPONSE = auto()
    PAUSE = auto()
    FAULT = auto()
    LOAD = auto()
    RESPONSE = auto()


class Value(NamedTuple):
    data: object
    """As JSON has it."""
    words: Text | str


def plain(data: object) -> Value | None:
    return None if data is None else Value(data, str(data))


def in_ms(time: float | None, digits: int = 0) -> Value | None:
    return None if time is None else Value(round(time, 6), f"{time:,.{digits}f} ms")


@dataclass(frozen=True)
class Member:
    """A node that takes part at the end of the capture."""

    name: str | None
    settings: Mapping[What, Value | None]
    """None is what the capture does not show."""
    time: Measure | None = None
    """Its hold, or its response to a poll."""
    size: int = 0
    """Of its cyclic data."""
    frames_a_turn: float = 0
    sent: int = 0
    received: int = 0
    """Messages, in the side's `seconds`."""
    frames_unasked: int | None = None
    """If nothing makes it send in every cycle: its frames in the whole capture."""


class Terms(NamedTuple):
    """A protocol's words."""

    protocol: str
    cycle: Text
    """The title of its rotation or scan time."""
    cycles: tuple[str, str]
    """For `counted`."""
    time: What
    """That of a `Member`."""


@dataclass(frozen=True)
class Side:
    id: str
    terms: Terms
    cycle: Measure | None
    """The usual rotation or scan."""
    all_cycles: Durations
    series: Sequence[RotationSpan]
    steady_from: int
    """The frame from which times and rates were measured."""
    seconds: float
    """From there on."""
    whole_seconds: float
    members: Mapping[int, Member]
    absent: frozenset[int]
    """The nodes of which the capture shows that they no longer take part."""
    responses: Mapping[tuple[int, str], Measure]
    """By server and service."""
    blur_ms: float
    """By how much the capture may shift one node's time onto another."""
    stories: Sequence[Story] = ()
    settings: Mapping[What, Value | None] = field(default_factory=dict)
    interval_ms: float = 0
    """FL-net's frame interval."""
    paced_by: Sequence[int] = ()
    master: int | None = None
    pause: Measure | None = None
    """The master's, between two scans."""
    load: float | None = None
    """In bit/s."""
    sees_messages: bool = True
    unjudged: Text | None = None
