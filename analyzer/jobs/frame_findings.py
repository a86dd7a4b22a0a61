"""Which rules applied at which frame, for `flnet.finding` and `devicenet.finding`.

A judgement can come long after its frame: a missing response, say. A file is therefore analyzed
first and listed afterwards. A stream cannot be read twice, so its packets are held back instead.
"""

from array import array
from bisect import bisect_left, bisect_right
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from analyzer.devicenet.model.results import BusReport
from analyzer.filters.field import Context
from analyzer.findings.finding import Occurrence
from analyzer.jobs.analysis import run_engine
from analyzer.model import SECOND, BulkItem, Notice, Packet, Packets, Text, Tick
from analyzer.model.listeners import Listener
from analyzer.protocols import start_engine
from analyzer.protocols.options import Options
from analyzer.protocols.results import Analysis

HOLD_NS = 10 * SECOND
"""Beyond what the engine calls unsettled: some rules name the first frame of a long story."""
MAX_HELD_PACKETS = 200_000


@dataclass
class Batch:
    """Packets, with what they cannot say of themselves. The dictionaries go by frame number."""

    packets: Packets
    first_ns: int = 0
    previous_ns: dict[int, int] = field(default_factory=dict)
    findings: dict[int, list[str]] = field(default_factory=dict)
    buses: Sequence[BusReport] = ()
    """Of the analysis that gave the findings, if one did."""
    dissections: Mapping[int, object] = field(default_factory=dict)
    """Of the CAN packets."""
    signals: object = None

    def context(self, packet: Packet, listed_ns: int) -> Context:
        number = packet[0]
        previous = self.previous_ns.get(number, packet[1])
        findings, dissection = self.findings.get(number, ()), self.dissections.get(number)
        return Context(findings, self.first_ns, previous, listed_ns, dissection, self.signals)


Batches = Iterable[Batch | Notice]


def analyzed_first(
    batches: Batches, items: Iterable[BulkItem], options: Options
) -> Iterator[Batch | Notice]:
    """Fills in `findings` for a capture that can be read twice. `items` is the first reading."""
    marks = _Marks()
    marks.note(run_engine(items, marks.listening(options)))
    for batch in batches:
        yield marks.take(batch) if isinstance(batch, Batch) else batch


def held_back(
    batches: Batches, options: Options, warn: Callable[[Text], None]
) -> Iterator[Batch | Notice]:
    """Fills in `findings` for a pipe or a live source."""
    marks = _Marks(warn)
    engine = start_engine(marks.listening(options))
    held: deque[Batch] = deque()
    count = frames = now = 0
    for item in batches:
        engine.feed(item.packets if isinstance(item, Batch) else item)
        if isinstance(item, Batch):
            held.append(item)
            count += len(item.packets)
        else:
            yield item
        analysis = engine.snapshot()
        marks.note(analysis)
        # Other traffic runs no timer of a silent ring, so it must not end the wait either.
        if isinstance(item, Tick):
            now = item.time_ns
        elif (ours := analysis.capture.frames + analysis.capture.devicenet_frames) > frames:
            frames, now = ours, held[-1].packets[-1][1]
        while held:
            number, time = held[0].packets[-1][:2]
            is_settled = number <= analysis.capture.settled_frame and now - time > HOLD_NS
            if not is_settled and count <= MAX_HELD_PACKETS:
                break
            count -= len(held[0].packets)
            yield marks.take(held.popleft())
    marks.note(engine.finish())
    yield from map(marks.take, held)


class _Marks:
    """Sorted frame numbers for each rule, because a rule may apply at millions of frames."""

    def __init__(self, warn: Callable[[Text], None] | None = None) -> None:
        self._frames: defaultdict[str, array[int]] = defaultdict(lambda: array("Q"))
        self._taken = 0
        self._buses: Sequence[BusReport] = ()
        self._warn = warn
        self._missed: set[str] = set()

    def listening(self, options: Options) -> Options:
        return options.with_listeners(Listener(Occurrence, self._hear))

    def note(self, analysis: Analysis) -> None:
        """Rules that only count, such as `capture.snaplen`, have no occurrences."""
        self._buses = analysis.buses
        for finding in analysis.findings:
            if finding.first_frame > self._taken:
                self._add(finding.rule, finding.first_frame)

    def take(self, batch: Batch) -> Batch:
        self._taken, batch.buses = batch.packets[-1][0], self._buses
        for rule, frames in sorted(self._frames.items()):
            end = bisect_right(frames, self._taken)
            for frame in frames[:end]:
                batch.findings.setdefault(frame, []).append(rule)
            del frames[:end]
        return batch

    def _hear(self, occurrence: Occurrence) -> None:
        rule, frame = occurrence.rule, occurrence.frame
        if frame > self._taken:
            self._add(rule, frame)
        elif frame and self._warn and rule not in self._missed:
            self._missed.add(rule)
            self._warn(
                Text(
                    "{rule} was found at frame {frame} after that frame had gone by. "
                    "Save the capture and filter the file to see every finding.",
                    rule=rule,
                    frame=frame,
                )
            )

    def _add(self, rule: str, frame: int) -> None:
        frames = self._frames[rule]
        at = bisect_left(frames, frame)
        if at == len(frames) or frames[at] != frame:
            frames.insert(at, frame)
