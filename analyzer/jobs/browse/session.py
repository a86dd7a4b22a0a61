"""What the worker process knows: the index, the filter, and the latest result."""

from collections.abc import Generator, Iterable
from dataclasses import dataclass, field, replace
from datetime import tzinfo
from typing import NamedTuple, TypeVar

from analyzer.capture.span import TimeSpan
from analyzer.devicenet.model.results import BusReport
from analyzer.findings.episodes import Episode
from analyzer.findings.finding import Occurrence, Severity, is_about_plan
from analyzer.flnet.model.dissection import Dissection
from analyzer.flnet.model.makers import serving_maker
from analyzer.flnet.model.memory import MemoryUpdate
from analyzer.flnet.model.results import capture_points
from analyzer.jobs.analysis import narrow
from analyzer.jobs.browse.can_frames import CanFrames
from analyzer.jobs.browse.index import Index
from analyzer.jobs.browse.matches import USUAL, Matches, Reading
from analyzer.jobs.browse.occurrences import Subject
from analyzer.jobs.browse.traces import Traces
from analyzer.model import Item, Text
from analyzer.model.language import Language, current_language
from analyzer.model.networks import NetworkChoice
from analyzer.protocols import RULES
from analyzer.protocols.options import Options
from analyzer.protocols.plans import AnyPlan, apply_plan, compare_plan
from analyzer.protocols.results import Analysis
from dissectors.flnet.dialects import Maker

_Answer = TypeVar("_Answer")
Steps = Generator[None, None, _Answer]


@dataclass(frozen=True)
class Source:
    items: Iterable[Item]
    span: TimeSpan = field(default_factory=TimeSpan)
    options: Options = field(default_factory=Options)
    disk_budget: int | None = None
    """In bytes. Past it, the oldest frames are dropped."""
    plan: AnyPlan | None = None
    language: Language = field(default_factory=current_language)


class Flag(NamedTuple):
    """An occurrence, as far as a list or a lane shows it."""

    rule: str
    frame: int
    doubtful: bool

    @property
    def severity(self) -> Severity:
        return RULES[self.rule].severity

    @property
    def rank(self) -> tuple[bool, bool, int]:
        is_trouble = self.severity is not Severity.NOTE and not RULES[self.rule].about_capture
        return is_trouble, not self.doubtful, self.severity.rank


class Position(NamedTuple):
    frame: int
    time_ns: int


@dataclass(frozen=True)
class Status:
    analysis: Analysis
    """Of the chosen networks, without their memory and episodes: these would delay the keys."""
    networks: tuple[str, ...]
    """All of them: the rings, then the buses."""
    first: Position | None
    last: Position | None
    origin_ns: int
    dropped: int
    is_loading: bool
    loaded: float | None
    """The share of the files that has been read."""
    filter_text: str
    choice: str | None
    """The filter, and the network as the user named it, that this status is about."""
    matches: int
    last_match: Position | None
    filtered: float | None
    """The share of the frames that the filter has seen; None once it has seen all."""
    problem: Text | None
    """Why reading ended early."""
    begins_with_can: bool


class Session:
    def __init__(self, source: Source) -> None:
        self.zone: tzinfo | None = source.span.zone
        self.index = Index(source.options, self.zone, source.disk_budget)
        self.matches = Matches(self.index, "", None, self.zone)
        self.is_loading = True
        self.loaded: float | None = None
        self.problem: Text | None = None
        self.has_news = False
        self.replays: dict[tuple[str, int, int], list[MemoryUpdate]] = {}
        self.reading = USUAL
        self.traces: Traces | None = None
        self._chosen: str | None = None
        self._plan = source.plan
        self._is_followed = source.disk_budget is not None
        self._named_makers = source.options.makers
        self._makers: dict[tuple[str | None, int], Maker] = {}
        self._doubtful: set[Subject] = set()
        self.capture_points: dict[str, tuple[str, ...]] = {}
        """By network: the ids that its packets carry."""
        self.buses: tuple[BusReport, ...] = ()
        self._latest: Analysis | None = None
        self._episodes: tuple[Episode, ...] | None = None

    def choose(self, filter_text: str, network: str | None, reading: Reading = USUAL) -> None:
        self._chosen, self.reading = network, reading
        self._refilter(filter_text, self.index.snapshot())
        self.has_news = True

    def finish(self, problem: Text | None = None) -> None:
        self.index.finish()
        self.is_loading, self.problem, self.has_news = False, problem, True

    def flag(self, subject: Subject, frame: int, doubtful: bool) -> Flag:
        """A loss that came to light later can put a whole finding in doubt."""
        return Flag(subject.rule, frame, doubtful or subject in self._doubtful)

    def flag_of(self, each: Occurrence) -> Flag:
        return self.flag(Subject.of(each), each.frame, each.doubt is not None)

    def maker_for(self, dissection: Dissection) -> Maker | None:
        header, network = dissection.frame and dissection.frame.header, dissection.network
        if header is None:
            return None
        return serving_maker(
            header, lambda node: self._named_makers.get(node) or self._makers.get((network, node))
        )

    def can_frames(self) -> CanFrames:
        """Each task needs its own."""
        return CanFrames(self.index.chunks, self.buses)

    def episodes(self) -> tuple[Episode, ...]:
        """As of the last status."""
        if self._episodes is None:
            self._episodes = self._latest.episodes if self._latest else ()
        return self._episodes

    def position(self, frame: int) -> Position:
        chunks = self.index.chunks
        time = chunks.time_of(frame)
        return Position(*chunks.packet(frame)[:2]) if time is None else Position(frame, time)

    def status(self) -> Status:
        index, analysis = self.index, self.index.snapshot()
        self._learn(analysis)
        self._refilter(self.matches.text, analysis)
        self.has_news = False
        matches, ids = self.matches, tuple(each[0] for each in _ids_of(analysis))
        if matches.networks is not None:
            analysis = narrow(analysis, NetworkChoice(self._chosen))
        if self._plan is not None:
            analysis = self._against_plan(analysis, self._plan)
        self._latest, self._episodes = analysis, None
        seen, count = index.frames.rows_before(matches.scanned), len(matches.frames)
        return Status(
            analysis=_lightened(analysis),
            networks=ids,
            first=self.position(index.chunks[0].first) if index.chunks else None,
            last=self.position(index.chunks[-1].last) if index.chunks else None,
            origin_ns=index.origin_ns,
            dropped=index.dropped,
            is_loading=self.is_loading,
            loaded=self.loaded,
            filter_text=matches.text,
            choice=self._chosen,
            matches=count,
            last_match=self.position(matches.frames[count - 1]) if count else None,
            filtered=seen / len(index.frames) if matches.is_behind else None,
            problem=self.problem,
            begins_with_can=index.begins_with_can,
        )

    def _against_plan(self, analysis: Analysis, plan: AnyPlan) -> Analysis:
        if self.is_loading and not self._is_followed:  # only the end of a file is compared
            return compare_plan(analysis, plan)[0]
        analysis = apply_plan(analysis, plan)
        differences = [each for each in analysis.findings if is_about_plan(each.rule)]
        self.index.occurrences.set_differences(differences)
        self._doubtful |= {Subject.of(f) for f in differences if f.doubtful}
        return analysis

    def _learn(self, analysis: Analysis) -> None:
        self.index.occurrences.add_counted(analysis.findings)
        self._doubtful = {Subject.of(f) for f in analysis.findings if f.doubtful}
        self.capture_points = {each.id: capture_points(each) for each in analysis.networks}
        self.buses = analysis.buses
        self.matches.learn(self.buses)
        self._makers = {
            (each, node.node): Maker(node.maker)
            for network in analysis.networks
            for each in capture_points(network)
            for node in network.nodes
            if node.maker
        }

    def _refilter(self, text: str, analysis: Analysis) -> None:
        choice = NetworkChoice(self._chosen)
        every = _ids_of(analysis)
        chosen = [ids for ids in every if any(map(choice.matches, ids))]
        networks = sum(chosen, ()) if 0 < len(chosen) < len(every) else None
        if (text, networks) != (self.matches.text, self.matches.networks):
            self.matches = Matches(
                self.index, text, networks, self.zone, analysis.buses, self.reading
            )


def _lightened(analysis: Analysis) -> Analysis:
    findings = {each.key: replace(each, episodes=()) for each in analysis.findings}
    stories = tuple(
        replace(story, findings=tuple(findings.get(each.key, each) for each in story.findings))
        for story in analysis.diagnosis.stories
    )
    return replace(
        analysis,
        networks=tuple(replace(network, memory=()) for network in analysis.networks),
        findings=tuple(findings.values()),
        diagnosis=replace(analysis.diagnosis, stories=stories),
    )


def _ids_of(analysis: Analysis) -> list[tuple[str, ...]]:
    """For each ring and bus, the ids that its packets carry. Its own is the first."""
    return [*map(capture_points, analysis.networks), *((bus.id,) for bus in analysis.buses)]
