"""Feeds the engine, and keeps what is needed to come back to any frame."""

import pickle
from bisect import bisect_right
from collections.abc import Iterator
from datetime import tzinfo
from functools import cached_property
from typing import TYPE_CHECKING

from analyzer.capture.export import Notices
from analyzer.devicenet.model.events import Exchange
from analyzer.findings.finding import Occurrence
from analyzer.flnet.model.dissection import Dissection, once_a_shape
from analyzer.flnet.model.memory import MemoryUpdate
from analyzer.flnet.model.shapes import JOIN_KINDS
from analyzer.flnet.model.transactions import Transaction
from analyzer.flnet.model.turns import TurnRecord
from analyzer.jobs.browse.bus_log import BusLogs
from analyzer.jobs.browse.can_frames import is_can
from analyzer.jobs.browse.chunks import CHUNK_FRAMES, AcyclicFrame, Chunks
from analyzer.jobs.browse.frame_set import FrameSet
from analyzer.jobs.browse.in_place import PlainFile, plain_file
from analyzer.jobs.browse.messages import Messages
from analyzer.jobs.browse.occurrences import Occurrences
from analyzer.jobs.browse.scratch import Scratch
from analyzer.model import BulkItem, FileStart, Packet, Records
from analyzer.model.listeners import Listener
from analyzer.protocols import start_engine
from analyzer.protocols.options import Options
from analyzer.protocols.results import Analysis
from dissectors.flnet.codes import Tcd, kind_of
from dissectors.flnet.header import MAGIC

if TYPE_CHECKING:
    from analyzer.flnet.fields.sieve import Sieve

_CHECKPOINT_FRAMES = 8 * CHUNK_FRAMES


class Index:
    def __init__(self, options: Options, zone: tzinfo | None, disk_budget: int | None) -> None:
        self._scratch = Scratch()
        self._disk_budget = disk_budget
        self.options = options
        self.is_finished = False
        self.chunks = Chunks(self._scratch)
        self.occurrences = Occurrences(self._scratch)
        self.messages = Messages(self._scratch, zone)
        self.buses = BusLogs(self._scratch)
        self.frames = FrameSet()
        self.notices = Notices()
        self.checkpoints = [0]
        """The frames before which common memory was noted."""
        self.origin_ns = 0
        """The time of the first packet, even once that is dropped."""
        self.begins_with_can = False
        self.dropped = 0
        self.readers = 0
        """While frames are being saved, none is dropped."""
        self._acyclic_sender = once_a_shape(_acyclic_sender)
        self._file: PlainFile | None = None
        self._engine = start_engine(
            options.with_listeners(
                Listener(Occurrence, self.occurrences.add),
                Listener(Transaction, self.messages.add),
                Listener(Exchange, self.messages.add),
                Listener(TurnRecord, self.chunks.add_turn, self.chunks.add_turns),
                *self.buses.listeners(),
            )
        )

    def feed(self, item: BulkItem) -> None:
        if isinstance(item, FileStart):
            self._seal()
            self._file = plain_file(item.name)
        if isinstance(item, Records):
            self._add_records(item)
            return
        if not isinstance(item, list):
            self.notices.add(item)
            self._engine.feed(item)
            self.chunks.file_late_turns()
            return
        for start in range(0, len(item), 2 * CHUNK_FRAMES):
            self._add_packets(item[start : start + 2 * CHUNK_FRAMES])

    def snapshot(self) -> Analysis:
        return self._engine.snapshot()

    def finish(self) -> None:
        self.is_finished = True
        self.occurrences.add_counted(self._engine.finish().findings)
        self.chunks.file_late_turns()
        self.messages.file_closed()

    @property
    def disk_bytes(self) -> int:
        return self._scratch.used_bytes

    def checkpoint_before(self, frame: int) -> int:
        """Its position in `checkpoints`."""
        return max(0, bisect_right(self.checkpoints, frame) - 1)

    def span_of(self, at: int) -> tuple[int, int]:
        """The first and the last frame from that checkpoint up to the next."""
        following = self.checkpoints[at + 1 : at + 2]
        return self.checkpoints[at], following[0] - 1 if following else self.chunks[-1].last

    def memory_before(self, checkpoint: int, network: str) -> tuple[MemoryUpdate, ...]:
        query = "SELECT memory FROM checkpoints WHERE frame = ?"
        memory: dict[str, tuple[MemoryUpdate, ...]] = self._scratch.unpacked(query, checkpoint)
        return memory.get(network, ()) if memory else ()

    def _add_records(self, records: Records) -> None:
        self._note_origin(records[0])
        self.chunks.seal(self._file)
        self.frames.extend(range(records.first_number, records.first_number + len(records)))
        acyclic = list(self._acyclic_among(self._sieve.sift(records, lambda: False)))
        with self.chunks.adding(records, acyclic, self._file):
            self._engine.feed(records)
        self.chunks.file_late_turns()
        self._seal()

    @cached_property
    def _sieve(self) -> "Sieve":
        from analyzer.flnet.fields.sieve import Sieve  # NumPy is slow to import

        return Sieve(lambda packet: bool(self._acyclic_sender(packet)))

    def _note_origin(self, packet: Packet) -> None:
        if not self.chunks:
            self.origin_ns, self.begins_with_can = packet[1], is_can(packet)

    def _acyclic_among(self, packets: list[Packet]) -> Iterator[AcyclicFrame]:
        return (
            AcyclicFrame(*sender, packet[0], packet[1])
            for packet in packets
            if MAGIC in packet[3] and (sender := self._acyclic_sender(packet))
        )

    def _add_packets(self, packets: list[Packet]) -> None:
        self._note_origin(packets[0])
        self.chunks.add(packets)
        self.frames.extend([packet[0] for packet in packets])
        self.chunks.tail.acyclic.extend(self._acyclic_among(packets))
        self._engine.feed(packets)
        self.chunks.file_late_turns()
        if len(self.chunks.tail.packets) >= CHUNK_FRAMES:
            self._seal()

    def _seal(self) -> None:
        if not self.chunks:
            return
        self.chunks.seal(self._file)
        self.messages.file_closed()
        self.buses.file_full()
        following = self.chunks[-1].last + 1
        if following - self.checkpoints[-1] >= _CHECKPOINT_FRAMES:
            memory = self._engine.common_memory()
            self._scratch.run(
                "INSERT INTO checkpoints VALUES (?, ?)", (following, pickle.dumps(memory))
            )
            self.checkpoints.append(following)
        while self._is_over_budget():
            self._drop_oldest()

    def _is_over_budget(self) -> bool:
        if self._disk_budget is None or self.readers or len(self.checkpoints) < 3:
            return False
        return self.disk_bytes > self._disk_budget

    def _drop_oldest(self) -> None:
        del self.checkpoints[0]
        frame = self.checkpoints[0]
        self.dropped += self.frames.rows_before(frame)
        for part in (self.chunks, self.frames, self.messages, self.buses, self._scratch):
            part.drop_before(frame)


def _acyclic_sender(each: Dissection) -> tuple[str, int, bool] | tuple[()]:
    header = each.frame and each.frame.header
    if not (header and each.network) or header.tcd in (Tcd.TOKEN, Tcd.CYCLIC):
        return ()
    return each.network, header.src, kind_of(header.tcd) in JOIN_KINDS
