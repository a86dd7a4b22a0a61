"""What an engine noticed."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from analyzer.findings.episodes import Episode, EpisodeKind, Tally
from analyzer.model import Text


class Severity(StrEnum):
    NOTE = "note"
    WARNING = "warning"
    ERROR = "error"

    @property
    def rank(self) -> int:
        return list(Severity).index(self)


class Mark(NamedTuple):
    """A place in the capture, kept for a judgement that comes later."""

    frame: int
    time: int


@dataclass(slots=True, unsafe_hash=True)  # a frozen one takes five times as long to make
class Occurrence:
    """One time that a rule applied."""

    rule: str
    network: str | None
    node: int | None
    frame: int
    time_ns: int
    evidence: Text
    doubt: Text | None = None
    """Why the capture cannot be sure, as far as is known when it happens."""
    others: tuple[int, ...] = ()
    """Other nodes that are involved, and not blamed."""
    reason: StrEnum | None = None
    """The kind of `doubt`, if it is one of the engine's."""
    rules_out_loss: bool = False
    """There is evidence that the capture missed nothing here, whatever it lost nearby."""


@dataclass(frozen=True)
class Place:
    """Where a frame is: its file, and its number within that file."""

    file: str
    frame: int


@dataclass(frozen=True)
class Finding:
    """All occurrences of one rule at one node."""

    rule: str
    severity: Severity
    network: str | None
    node: int | None
    count: int
    first_frame: int
    last_frame: int
    first_time_ns: int
    last_time_ns: int
    frames: tuple[int, ...]
    """The frames of the first few occurrences."""
    evidence: Text
    """The numbers behind one occurrence: the first, or a later one that is more certain."""
    doubt: Text | None = None
    others: tuple[int, ...] = ()
    first_place: Place | None = None
    last_place: Place | None = None
    reason: StrEnum | None = None
    """Private, since the kinds may change: the kind of `doubt`."""
    episodes: tuple[Episode, ...] = field(default=(), compare=False, repr=False)
    """From when to when, for the rules that have events."""
    tallies: tuple[Tally, ...] = field(default=(), compare=False, repr=False)
    """Private: the totals of its episodes."""

    @property
    def doubtful(self) -> bool:
        """Whether every occurrence may be the capture's fault. Such a finding fails nothing."""
        return self.doubt is not None

    @property
    def message(self) -> str:
        return str(self.evidence)

    @property
    def key(self) -> str:
        return f"{self.rule}|{self.network or ''}|{'' if self.node is None else self.node}"


def tally_among(findings: Iterable[Finding], *kinds: EpisodeKind) -> Tally | None:
    """The first that is of one of these kinds, or of any."""
    tallies = (tally for finding in findings for tally in finding.tallies)
    return next((each for each in tallies if not kinds or each.kind in kinds), None)


def is_about_plan(rule: str) -> bool:
    """A difference from a plan or a scan list is a state, and lies in no one frame."""
    return rule.startswith(("plan.", "scanlist."))
