"""The result of an analysis. These types are public: add to them, but rename nothing."""

from dataclasses import dataclass, field

from analyzer.findings.episode_words import Names
from analyzer.findings.episodes import Downtime, Episode, downtime_of, in_order
from analyzer.findings.finding import Finding
from analyzer.findings.results import CaptureReport, Diagnosis, Durations, RotationSpan, Verdict
from analyzer.flnet.model.logs import CounterRise
from analyzer.flnet.model.memory import Area, MemoryUpdate
from analyzer.flnet.model.turns import Activity
from analyzer.model import Text


@dataclass(frozen=True)
class NodeReport:
    node: int
    in_ring: bool
    tokens: int
    frames: int
    ip: str | None
    mac: str | None
    name: str | None
    vendor: str | None
    model: str | None
    maker: str | None
    """Whose dialect applies to it."""
    area1: Area
    area2: Area
    token_mode: str | None
    states: tuple[str, ...]
    """RUN or STOP, then ALARM or WARNING; empty if the node took no turn."""
    uls: int | None
    lks: int | None
    tw_ms: int | None
    mft_ms: float | None
    hold_mean_ms: float | None
    hold_max_ms: float | None
    wait_mean_ms: float | None
    wait_min_ms: float | None
    deeds: dict[Activity, int]
    """How often it was seen to do each thing; what it never did is left out."""
    tightest_wait_ms: tuple[float, float] | None = None
    """The wait with the least to spare, and the ring's frame interval at that moment."""
    is_invalid: bool = False
    """When last heard, it was in the state that `node.invalid` reports."""


@dataclass(frozen=True)
class MessageCounts:
    requests: int = 0
    """Distinct 1:1 requests for the standard services."""
    answered: int = 0
    frames: int = 0
    """Message frames of every kind, resends included."""


@dataclass(frozen=True)
class ServiceTimes:
    """How one server answered the requests for one service."""

    server: int
    tcd: int
    service: str
    requests: int
    answered: int
    refused: int
    """Answered with an error, or as not supported."""
    min_ms: float | None
    mean_ms: float | None
    max_ms: float | None


@dataclass(frozen=True)
class Control:
    """The stops, starts or writes of one kind from one node to another."""

    client: int
    server: int
    tcd: int
    service: str
    count: int
    accepted: int
    first_frame: int
    last_frame: int
    first_time_ns: int
    last_time_ns: int


@dataclass(frozen=True)
class LogRise:
    """The counters that rose between reads of one node's log."""

    node: int
    first_frame: int
    last_frame: int
    counters: tuple[CounterRise, ...]


@dataclass(frozen=True)
class NetworkReport:
    id: str
    subnet: str
    vlans: tuple[int, ...]
    """Outermost first."""
    interface: str | None
    frames: int
    token_mode: str | None
    rotation: Durations
    rotation_series: tuple[RotationSpan, ...]
    rct_ms: int | None
    frame_interval_ms: float | None
    clock_resolution_ms: float | None
    """An upper bound on the tick of the capture's clock; None if time stood still."""
    paced_by: tuple[int, ...]
    """The members whose MFT is the ring's frame interval."""
    messages: MessageCounts
    response_times: tuple[ServiceTimes, ...]
    controls: tuple[Control, ...]
    log_rises: tuple[LogRise, ...]
    nodes: tuple[NodeReport, ...]
    memory: tuple[MemoryUpdate, ...]
    """Each owner's last whole turn, oldest first."""
    last_frame: int
    also_on: tuple[str, ...] = ()
    """The ids of other capture points that hear this ring, such as a tap's second port."""
    unjudged: Text | None = None
    """Why the ring could not be judged for some or all of the capture."""
    wrappers: tuple[str, ...] = ()
    """What its frames came inside, such as `VXLAN`; `unknown` for one that we cannot name."""

    @property
    def vlan(self) -> int | None:
        return self.vlans[-1] if self.vlans else None


@dataclass(frozen=True)
class RingAnalysis:
    capture: CaptureReport
    networks: tuple[NetworkReport, ...]
    findings: tuple[Finding, ...]
    """The most severe first."""
    diagnosis: Diagnosis
    planned_names: Names = field(default_factory=dict, kw_only=True, repr=False)
    """Private: those that a plan gave, which headlines use."""

    @property
    def verdict(self) -> Verdict:
        return self.diagnosis.verdict

    @property
    def has_several_networks(self) -> bool:
        return len(self.networks) > 1

    @property
    def episodes(self) -> tuple[Episode, ...]:
        """What `flnet events` lists, in the order of their start."""
        return in_order(each for finding in self.findings for each in finding.episodes)

    @property
    def downtime(self) -> tuple[Downtime, ...]:
        """For each node that has an episode, the longest first."""
        return downtime_of(each for finding in self.findings for each in finding.tallies)

    @property
    def names(self) -> dict[tuple[str | None, int | None], str]:
        """Of the nodes, by network and number."""
        return {(on.id, it.node): it.name for on in self.networks for it in on.nodes if it.name}


def capture_points(network: NetworkReport) -> tuple[str, ...]:
    """The ids that its packets carry; its own comes first."""
    return network.id, *network.also_on
