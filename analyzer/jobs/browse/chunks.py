"""The frames of a capture, in chunks of a thousand or two. Memory holds only a line on each."""

import pickle
from bisect import bisect_left, bisect_right
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import accumulate
from operator import attrgetter, itemgetter
from typing import Any, NamedTuple

from analyzer.flnet.model.turns import TurnRecord
from analyzer.jobs.browse.in_place import Extent, PlainFile, find_extent
from analyzer.jobs.browse.scratch import Scratch
from analyzer.jobs.browse.stored_turns import (
    StoredTurns,
    holders_in,
    in_chunks,
    stored,
    turns_in,
    values_of,
)
from analyzer.model import END_OF_TIME, MILLISECOND, Commented, Packet, Packets, Records, commented
from analyzer.model.listeners import Table

CHUNK_FRAMES = 1024
_CACHED_CHUNKS = 12
_KEPT_STEPS = 1000
_DISORDER = MILLISECOND  # network cards stamp neighbouring frames slightly out of order
_NUMBER, _TIME = itemgetter(0), itemgetter(1)


class AcyclicFrame(NamedTuple):
    """A frame that is neither token nor cyclic data."""

    network: str
    node: int
    is_join: bool
    frame: int
    time_ns: int


class StepBack(NamedTuple):
    """A frame that is stamped well before the last one of its interface."""

    frame: int
    from_ns: int
    to_ns: int


@dataclass(slots=True, eq=False)
class Chunk:
    first: int
    last: int = 0
    start_ns: int = END_OF_TIME
    end_ns: int = 0
    extent: Extent | None = None
    """None if its bytes were copied into the index."""
    holders: dict[str, bytes] = field(default_factory=dict)
    """By network, the nodes that took a turn in it. Filled in when it is sealed."""
    speakers: dict[str, list[tuple[int, bool]]] = field(default_factory=dict)
    """Likewise the senders of its acyclic frames, and whether they asked to join."""


class Contents(NamedTuple):
    packets: list[Packet]
    turns: list[TurnRecord]
    """Those whose token is in the chunk."""
    acyclic: list[AcyclicFrame]


class Timeline(NamedTuple):
    """A chunk without its bytes."""

    times: dict[int, int]
    turns: list[TurnRecord]
    acyclic: list[AcyclicFrame]


class Chunks(Sequence[Chunk]):
    def __init__(self, scratch: Scratch) -> None:
        self._scratch = scratch
        self._chunks: list[Chunk] = []
        self._open: Chunk | None = None
        self.tail = Contents([], [], [])
        """Of the last chunk, until it is sealed."""
        self.steps_back: deque[StepBack] = deque(maxlen=_KEPT_STEPS)
        self._late_turns: defaultdict[Chunk, list[TurnRecord]] = defaultdict(list)
        self._adding: tuple[int, list[TurnRecord | Table[TurnRecord]]] | None = None
        """While packets are added in bulk: their first frame, and their turns so far."""
        self._latest: dict[int, int] = {}
        """The last time on each interface."""
        self._columns = lru_cache(_CACHED_CHUNKS)(self._read_columns)
        self._packets = lru_cache(_CACHED_CHUNKS)(self._read_packets)
        self._timeline = lru_cache(_CACHED_CHUNKS)(self._read_timeline)

    def __len__(self) -> int:
        return len(self._chunks)

    def __getitem__(self, index: Any) -> Any:
        return self._chunks[index]

    def add(self, packets: list[Packet]) -> None:
        if self._open is None:
            self._open = Chunk(packets[0][0])
            self._chunks.append(self._open)
        chunk, times = self._open, list(map(_TIME, packets))
        chunk.last = packets[-1][0]
        chunk.start_ns, chunk.end_ns = min(chunk.start_ns, *times), max(chunk.end_ns, *times)
        self.tail.packets.extend(packets)
        latest = self._latest
        for number, time, interface, _, _, _ in packets:
            if time + _DISORDER < (before := latest.get(interface.index, 0)):
                self.steps_back.append(StepBack(number, before, time))
            latest[interface.index] = time

    @contextmanager
    def adding(
        self, records: Records, acyclic: list[AcyclicFrame], file: PlainFile | None
    ) -> Iterator[None]:
        """As whole chunks, once the engine has told their turns. No chunk may be open."""
        told: list[TurnRecord | Table[TurnRecord]] = []
        self._adding = records.first_number, told
        yield
        self._adding = None
        self._note_steps_back(records)
        count = -(-len(records) // (2 * CHUNK_FRAMES))
        rows = [len(records) * at // count for at in range(count + 1)]
        firsts = [records.first_number + row for row in rows]
        cuts = [bisect_left(acyclic, frame, key=attrgetter("frame")) for frame in firsts]
        for at, turns in enumerate(in_chunks(told, firsts)):
            own = records[rows[at] : rows[at + 1]]
            chunk = Chunk(
                firsts[at], firsts[at + 1] - 1, int(own.times.min()), int(own.times.max())
            )
            self._chunks.append(chunk)
            numbers, offsets = range(chunk.first, chunk.last + 1), own.starts + own.to_offset
            sizes = own.lengths.astype("u4"), own.wire_lengths.astype("u4")
            columns = numbers, own.times, [own.interface] * len(own), *sizes, offsets
            self._store(chunk, own, (*columns, {}), turns, acyclic[cuts[at] : cuts[at + 1]], file)

    def add_turns(self, turns: Table[TurnRecord]) -> None:
        assert self._adding is not None
        self._adding[1].append(turns)

    def add_turn(self, turn: TurnRecord) -> None:
        """The engine may hold a frame back until its chunk has been sealed."""
        if self._adding and turn.token_frame >= self._adding[0]:
            self._adding[1].append(turn)
        elif self._open is not None and turn.token_frame >= self._open.first:
            self.tail.turns.append(turn)
        elif self._chunks and turn.token_frame >= self._chunks[0].first:
            self._late_turns[self._chunks[self.index_of(turn.token_frame)]].append(turn)

    def file_late_turns(self) -> None:
        for chunk, late in self._late_turns.items():
            packets, turns, acyclic = self._read_columns(chunk)
            turns += stored(late)
            chunk.holders = holders_in(turns)
            self._scratch.run(
                "UPDATE chunks SET columns = ? WHERE frame = ?",
                (pickle.dumps((packets, turns, acyclic)), chunk.first),
            )
        if self._late_turns:
            self._late_turns.clear()
            self._columns.cache_clear()
            self._timeline.cache_clear()

    def seal(self, file: PlainFile | None) -> None:
        chunk, (packets, turns, acyclic) = self._open, self.tail
        if chunk is None:
            return
        numbers, times, interfaces, data, wire_lengths, offsets = zip(*packets, strict=True)
        comments = {at: each.comments for at, each in enumerate(data) if type(each) is Commented}
        columns = numbers, times, interfaces, list(map(len, data)), wire_lengths, offsets, comments
        self._store(chunk, packets, columns, stored(turns), acyclic, file)
        self._open, self.tail = None, Contents([], [], [])

    def drop_before(self, frame: int) -> None:
        del self._chunks[: self.index_of(frame)]

    def index_of(self, frame: int) -> int:
        """Of the chunk that holds the frame, or else the next one, or else the last."""
        return min(bisect_left(self._chunks, frame, key=attrgetter("last")), len(self) - 1)

    def between(self, first: int, last: int) -> list[Chunk]:
        start = bisect_left(self._chunks, first, key=attrgetter("last"))
        return self._chunks[start : bisect_right(self._chunks, last, key=attrgetter("first"))]

    def packets(self, chunk: Chunk) -> list[Packet]:
        return self.tail.packets if chunk is self._open else self._packets(chunk)

    def timeline(self, chunk: Chunk) -> Timeline:
        if chunk is self._open:
            packets, turns, acyclic = self.tail
            return Timeline({packet[0]: packet[1] for packet in packets}, turns, acyclic)
        return self._timeline(chunk)

    def runs(self, first: int, last: int) -> Iterator[list[Packet]]:
        """The packets from `first` to `last`, a chunk at a time."""
        for chunk in self.between(first, last):
            packets = self.packets(chunk)
            start = bisect_left(packets, first, key=_NUMBER)
            if run := packets[start : bisect_right(packets, last, key=_NUMBER)]:
                yield run

    def packet(self, frame: int) -> Packet:
        """The packet of that number, or else the next one, or else the last."""
        packets = self.packets(self._chunks[self.index_of(frame)])
        return packets[min(bisect_left(packets, frame, key=_NUMBER), len(packets) - 1)]

    def time_of(self, frame: int) -> int | None:
        return self.timeline(self._chunks[self.index_of(frame)]).times.get(frame)

    def first_at(self, time_ns: int) -> int:
        """The first frame at or after that time, or else the last. The clock may step back."""
        for chunk in self._chunks:
            if chunk.end_ns >= time_ns:
                times = self.timeline(chunk).times
                return next(frame for frame, time in times.items() if time >= time_ns)
        return self._chunks[-1].last

    def _store(
        self,
        chunk: Chunk,
        packets: Packets,
        columns: tuple[Any, ...],
        turns: list[StoredTurns],
        acyclic: list[AcyclicFrame],
        file: PlainFile | None,
    ) -> None:
        chunk.extent = file and find_extent(file, packets)
        chunk.holders = holders_in(turns)
        for network, node, is_join in set(map(itemgetter(0, 1, 2), acyclic)):
            chunk.speakers.setdefault(network, []).append((node, is_join))
        packed = pickle.dumps((columns, turns, list(zip(*acyclic, strict=True))), protocol=5)
        data = None if chunk.extent else b"".join(packet[3] for packet in packets)
        self._scratch.run("INSERT INTO chunks VALUES (?, ?, ?)", (chunk.first, packed, data))

    def _note_steps_back(self, records: Records) -> None:
        times, index = records.times, records.interface.index
        if (before := self._latest.get(index, 0)) - _DISORDER > times.item(0):
            self.steps_back.append(StepBack(records.first_number, before, times.item(0)))
        for row in (times[:-1] - _DISORDER > times[1:]).nonzero()[0].tolist():
            frame = records.first_number + row + 1
            self.steps_back.append(StepBack(frame, times.item(row), times.item(row + 1)))
        self._latest[index] = times.item(-1)

    def _read_columns(self, chunk: Chunk) -> Any:
        columns = self._scratch.unpacked("SELECT columns FROM chunks WHERE frame = ?", chunk.first)
        if columns is None:
            raise DroppedError
        return columns

    def _read_packets(self, chunk: Chunk) -> list[Packet]:
        *columns, comments = self._columns(chunk)[0]
        numbers, times, interfaces, sizes, wire_lengths, offsets = map(values_of, columns)
        if chunk.extent:
            whole = chunk.extent.read()
            starts = [offset - offsets[0] for offset in offsets]
        else:
            whole = self._scratch.value("SELECT data FROM chunks WHERE frame = ?", chunk.first)
            if whole is None:
                raise DroppedError
            starts = [0, *accumulate(sizes[:-1])]
        data = [whole[start : start + size] for start, size in zip(starts, sizes, strict=True)]
        for at, texts in comments.items():
            data[at] = commented(data[at], texts)
        return list(zip(numbers, times, interfaces, data, wire_lengths, offsets, strict=True))

    def _read_timeline(self, chunk: Chunk) -> Timeline:
        (numbers, times, *_), turns, acyclic = self._columns(chunk)
        return Timeline(
            dict(zip(numbers, values_of(times), strict=True)),
            turns_in(turns),
            list(map(AcyclicFrame._make, zip(*acyclic, strict=True))),
        )


class DroppedError(Exception):
    """A live capture's oldest frames were dropped while a question was still reading them."""
