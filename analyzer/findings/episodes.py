"""Something that lasted, and how long such things lasted in all."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import StrEnum, auto

from analyzer.model import SECOND, Text

_SOON_AFTER_A_GAP = 2 * SECOND


class EpisodeKind(StrEnum):
    """Later releases may add kinds."""

    OUT = auto()
    MISSED_TURN = "missed-turn"
    ABSENT = auto()
    REJECTED = auto()
    SILENCE = auto()
    COLD_START = "cold-start"
    STOP = auto()
    ALARM = auto()
    WARNING = auto()
    INVALID = auto()
    OVERLAP = auto()
    IDLE = auto()
    FAULT = auto()
    LOAD = auto()
    JOINED = auto()
    RESTART = auto()
    REPLACED = auto()
    RECONFIGURED = auto()
    DUPLICATE = auto()
    LONG_HOLD = "long-hold"
    SECOND_TOKEN = "second-token"


_K = EpisodeKind
DOWNTIME = frozenset({_K.OUT, _K.MISSED_TURN, _K.ABSENT, _K.REJECTED, _K.SILENCE})
"""No data is exchanged. A node has only one of these at a time, so their times add up."""
INSTANTS = frozenset(
    {
        *(_K.JOINED, _K.RESTART, _K.REPLACED, _K.RECONFIGURED),
        *(_K.DUPLICATE, _K.LONG_HOLD, _K.SECOND_TOKEN),
    }
)
"""They end where they start."""


@dataclass(slots=True, eq=False)
class Episode:
    """One event: what happened to a node, or to a whole network, from when to when."""

    kind: EpisodeKind
    network: str
    node: int | None
    first_frame: int
    start_ns: int
    last_frame: int | None = None
    end_ns: int | None = None
    """None while it lasts."""
    rule: str = ""
    """That of the finding which it belongs to."""
    evidence: Text | None = None
    """What the kind alone does not say, such as an alarm's error code."""
    doubt: Text | None = None
    """Why it may be the capture's fault."""
    began_unseen: bool = False
    """It was already so when the capture began."""
    ended_unseen: bool = False
    """At `end_ns` it still lasted, but the capture broke off or the node fell silent."""
    seen_ns: int = 0
    """How long it lasted, or has so far. A clock that was set back takes nothing from it."""
    is_withdrawn: bool = field(default=False, repr=False)
    """Private: later frames did not bear it out."""
    reason: StrEnum | None = field(default=None, repr=False)
    """Private: the kind of `doubt`."""
    rules_out_loss: bool = field(default=False, repr=False)
    """Private: as in `Occurrence`."""
    set_back_ns: int = field(default=0, repr=False)
    """Private: by how much the clock was set back meanwhile."""
    gap: tuple[int, int] | None = field(default=None, repr=False)
    """Private: the last stretch meanwhile in which the capture could not listen."""

    def measure_to(self, time_ns: int) -> None:
        """Private: sets `seen_ns`."""
        self.seen_ns = max(0, time_ns + self.set_back_ns - self.start_ns)

    def as_seen(self) -> "Episode":
        """Private: an end that shows as a gap closes may have come at any time in it."""
        if self.gap is None or self.end_ns is None or self.doubt is not None:
            return self
        start, end = self.gap
        if not self.start_ns < start < self.end_ns <= end + _SOON_AFTER_A_GAP:
            return self
        return replace(self, end_ns=start, ended_unseen=True)

    @property
    def doubtful(self) -> bool:
        return self.doubt is not None

    @property
    def duration_ns(self) -> int | None:
        """None while it lasts."""
        return None if self.end_ns is None else self.seen_ns

    @property
    def is_whole(self) -> bool:
        """Otherwise it lasted at least `seen_ns`."""
        return self.end_ns is not None and not (self.began_unseen or self.ended_unseen)


@dataclass(slots=True)
class Tally:
    """All episodes of one kind at one node, even those past the limit of what is listed."""

    first: Episode
    longest: Episode
    last: Episode
    count: int = 0
    seen_ns: int = 0
    doubtful_count: int = 0
    doubtful_ns: int = 0
    is_whole: bool = True

    @property
    def kind(self) -> EpisodeKind:
        return self.last.kind

    def add(self, episode: Episode) -> None:
        self.count += 1
        self.seen_ns += episode.seen_ns
        self.is_whole &= episode.is_whole
        if episode.doubt is not None:
            self.doubtful_count += 1
            self.doubtful_ns += episode.seen_ns
        if episode.seen_ns > self.longest.seen_ns:
            self.longest = episode
        if episode.first_frame < self.first.first_frame:
            self.first = episode
        if episode.first_frame >= self.last.first_frame:
            self.last = episode


@dataclass(frozen=True)
class Downtime:
    """How long a node exchanged no data. Without a `node`, it is the whole network's."""

    network: str
    node: int | None
    down_ns: int
    """Leaves out what is doubtful. What still lasts counts up to the end of the capture."""
    doubtful_ns: int
    tallies: tuple[Tally, ...] = field(repr=False)
    """Private: of every kind, also of those that are no downtime."""


def downtime_of(tallies: Iterable[Tally]) -> tuple[Downtime, ...]:
    """For each node that has an episode, the longest first."""
    by_node: defaultdict[tuple[str, int | None], list[Tally]] = defaultdict(list)
    for tally in tallies:
        by_node[tally.last.network, tally.last.node].append(tally)
    rows = []
    for (network, node), own in by_node.items():
        down = [each for each in own if each.kind in DOWNTIME]
        doubtful = sum(each.doubtful_ns for each in down)
        firm = sum(each.seen_ns for each in down) - doubtful
        own.sort(key=lambda each: list(EpisodeKind).index(each.kind))
        rows.append(Downtime(network, node, firm, doubtful, tuple(own)))
    return tuple(sorted(rows, key=lambda each: (-each.down_ns, each.network, each.node or 0)))


def in_order(episodes: Iterable[Episode]) -> tuple[Episode, ...]:
    return tuple(sorted(episodes, key=lambda each: (each.start_ns, each.first_frame)))
