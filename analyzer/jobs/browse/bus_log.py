"""The scans, polls and I/O data of each DeviceNet bus, in blocks. Memory holds a line on each."""

import pickle
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain
from operator import attrgetter
from typing import Any, NamedTuple

from analyzer.devicenet.model.events import Direction, Exchange, IoData, Poll, Scan
from analyzer.jobs.browse.chunks import DroppedError
from analyzer.jobs.browse.scratch import Scratch
from analyzer.model.listeners import Listener

_BLOCK_EVENTS = 2048
_CACHED_BLOCKS = 24
_FRAME, _TIME, _PART = (
    attrgetter("frame"),
    attrgetter("time_ns"),
    attrgetter("node", "direction", "offset"),
)


class Request(NamedTuple):
    """The start of an explicit exchange."""

    node: int
    frame: int
    time_ns: int


class Events(NamedTuple):
    scans: list[Scan]
    polls: list[Poll]
    data: list[IoData]
    requests: list[Request]
    held: list[IoData]
    """The last two messages of each connection and direction before these events."""


_MAKERS = Scan._make, Poll._make, IoData._make, Request._make, IoData._make


@dataclass(slots=True, eq=False)
class Block:
    """Neighbours can overlap, since an unanswered poll is announced only with the next."""

    first: int
    last: int
    start_ns: int
    end_ns: int
    scans_before: int
    first_scan: int | None
    polled: bytes
    senders: bytes
    """The slaves that answered, or sent data unasked."""
    unanswered: bytes
    servers: bytes
    events: Events | int
    """Or, once they are filed, their row in the database."""


class BusLog:
    def __init__(self, scratch: Scratch) -> None:
        self._scratch = scratch
        self._filed: list[Block] = []
        self._scans_filed = 0
        self._read = lru_cache(_CACHED_BLOCKS)(self._read_block)
        self.tail = Events([], [], [], [], [])

    @property
    def _unfiled(self) -> int:
        scans, polls, data, requests, _ = self.tail
        return len(scans) + len(polls) + len(data) + len(requests)

    def blocks(self) -> list[Block]:
        return [*self._filed, self._outline()] if self._unfiled else self._filed[:]

    def between(self, first: int, last: int) -> Iterator[Events]:
        """Whole blocks, so some of their events lie outside."""
        return (self.events(b) for b in self.blocks() if b.last >= first and b.first <= last)

    def events(self, block: Block) -> Events:
        return self._read(block.events) if isinstance(block.events, int) else block.events

    def file_if_full(self) -> None:
        if self._unfiled < _BLOCK_EVENTS:
            return
        block, tail = self._outline(), self.tail
        columns = [list(zip(*each, strict=True)) for each in tail]
        insert = "INSERT INTO bus_events VALUES (NULL, ?, ?)"
        block.events = self._scratch.run(insert, (block.last, pickle.dumps(columns))).lastrowid or 0
        self._filed.append(block)
        self._scans_filed += len(tail.scans)
        latest, previous = last_two([*tail.held, *tail.data])
        self.tail = Events([], [], [], [], sorted([*previous, *latest], key=_FRAME))

    def drop_before(self, frame: int) -> None:
        self._filed = [block for block in self._filed if block.last >= frame]

    def _outline(self) -> Block:
        scans, polls, data, requests, _ = self.tail
        answered = [poll for poll in polls if poll.answer_frame is not None]
        frames = [*map(_FRAME, chain(scans, polls, data, requests))]
        frames += map(attrgetter("answer_frame"), answered)
        times = [*map(_TIME, chain(scans, polls, data, requests))]
        times += map(attrgetter("answer_time_ns"), answered)
        inputs = {each.node for each in data if each.direction is Direction.INPUT}
        return Block(
            first=min(frames),
            last=max(frames),
            start_ns=min(times),
            end_ns=max(times),
            scans_before=self._scans_filed,
            first_scan=scans[0].frame if scans else None,
            polled=bytes({poll.node for poll in polls}),
            senders=bytes(inputs | {poll.node for poll in answered}),
            unanswered=bytes({poll.node for poll in polls if poll.answer_frame is None}),
            servers=bytes({request.node for request in requests}),
            events=self.tail,
        )

    def _read_block(self, row: int) -> Events:
        columns = self._scratch.unpacked("SELECT columns FROM bus_events WHERE id = ?", row)
        if columns is None:
            raise DroppedError
        rows: list[Any] = [
            list(map(make, zip(*each, strict=True)))
            for make, each in zip(_MAKERS, columns, strict=True)
        ]
        return Events(*rows)


class BusLogs(dict[str, BusLog]):
    """By bus."""

    def __init__(self, scratch: Scratch) -> None:
        self._scratch = scratch

    def __missing__(self, bus: str) -> BusLog:
        log = self[bus] = BusLog(self._scratch)
        return log

    def listeners(self) -> list[Listener[Any]]:
        return [
            Listener(Scan, lambda scan: self[scan.bus].tail.scans.append(scan)),
            Listener(Poll, lambda poll: self[poll.bus].tail.polls.append(poll)),
            Listener(IoData, lambda data: self[data.bus].tail.data.append(data)),
            Listener(Exchange, self._add_request),
        ]

    def file_full(self) -> None:
        for log in self.values():
            log.file_if_full()

    def drop_before(self, frame: int) -> None:
        for log in self.values():
            log.drop_before(frame)

    def _add_request(self, exchange: Exchange) -> None:
        first = exchange.first_message
        request = Request(exchange.server, first.frame, first.time_ns)
        self[exchange.network].tail.requests.append(request)


def last_two(messages: list[IoData]) -> tuple[list[IoData], list[IoData]]:
    """Of each connection and direction: the last message, and the one before it."""
    parts = list(map(_PART, messages))
    latest = dict(zip(parts, messages, strict=True))
    previous = {p: each for p, each in zip(parts, messages, strict=True) if each is not latest[p]}
    return sorted(latest.values(), key=_FRAME), sorted(previous.values(), key=_FRAME)
