"""Finds the changes of some signals in the data that an engine taps for them.

A tap only keeps what it is given. `take` then reads each signal down all those turns at once,
which costs a small part of reading them one by one.
"""

import re
import sys
from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import chain, compress, groupby
from operator import itemgetter, ne
from typing import Any, NamedTuple

from analyzer.model import ByteOrder
from analyzer.model.listeners import BulkTap, Sample, Samples, Tap
from analyzer.signals.beats import Beats
from analyzer.signals.blanks import Blanks
from analyzer.signals.changes import Changes
from analyzer.signals.senders import Piece, Sender
from analyzer.signals.values import Item, Kind

_NOT_ZERO = re.compile(b"[^\0]")
_FEW = 4  # at most one sample in so many
_TYPE_CODES = {1: "B", 2: "H", 4: "I"}
_BITS = [bytes(byte >> bit & 1 for byte in range(256)) for bit in range(8)]


class _Source(NamedTuple):
    network: str
    node: int
    is_cyclic: bool
    pieces: list[tuple[Item, Piece]]


class _Turns(Beats):
    """One source's samples since the last `take`."""

    def __init__(self, source: _Source, samples: list[Sample | Samples]) -> None:
        columns: list[list[Any]] = [[], [], [], []]
        frames, times, cycles, self.data = columns
        for kind, own in groupby(samples, type):
            many = (each.columns() for each in own if isinstance(each, Samples))
            for part in many if kind is Samples else [zip(*own, strict=True)]:
                for column, values in zip(columns, part, strict=True):
                    column += values
        super().__init__(source.node, source.is_cyclic, frames, times, cycles)

    @cached_property
    def stride(self) -> int:
        """The size of each sample; 0 if they differ."""
        sizes = set(map(len, self.data))
        return 0 if len(sizes) > 1 else sizes.pop()

    @cached_property
    def joined(self) -> bytes:
        return b"".join(self.data)


class _Track:
    """One signal on one network."""

    def __init__(self, item: Item, network: str, byte_order: ByteOrder) -> None:
        self._item, self._network, self._byte_order = item, network, byte_order
        self.size = item.size
        self._code: int | None = None
        self._bytes = bytearray(item.size)
        self._known = bytearray(item.size)

    def read_down(self, turns: _Turns, offset: int) -> Changes:
        item, joined, stride = self._item, turns.joined, turns.stride
        places = item.byte_places(self._byte_order)
        codes: Sequence[int]
        if item.kind is Kind.TEXT:
            texts = [data[offset : offset + item.size] for data in turns.data]
            read = {text: item.code_in(text, self._byte_order) for text in set(texts)}
            codes = [read[text] for text in texts]
        elif item.address.bit is not None:
            byte, bit = divmod(item.address.bit, 8)
            codes = joined[offset + places[byte] :: stride].translate(_BITS[bit])
        else:
            column = bytearray(len(turns.data) * item.size)
            for rank, place in enumerate(places[:: 1 if sys.byteorder == "little" else -1]):
                column[rank :: item.size] = joined[offset + place :: stride]
            codes = array(_TYPE_CODES[item.size], column)
        self._bytes[:] = turns.data[-1][offset : offset + item.size]
        self._known[:] = b"\1" * item.size
        return self._changes(turns.frames, turns.times, codes)

    def read_each(self, parts: list[tuple[_Turns, Piece]]) -> tuple[Changes, Beats, list[int]]:
        """From several sources, or from cut packets. Also when it was whole, and where cut."""
        rows = sorted(
            (
                (*sample, piece)
                for turns, piece in parts
                for sample in zip(turns.frames, turns.times, turns.cycles, turns.data, strict=True)
            ),
            key=itemgetter(0),
        )
        whole, codes, cut = [], [], []
        for *beat, data, (offset, start, size) in rows:
            found = data[offset : offset + size]
            self._bytes[start : start + len(found)] = found
            self._known[start : start + size] = (b"\1" * len(found)).ljust(size, b"\0")
            if len(found) < size:
                cut.append(beat[0])
            elif 0 not in self._known:
                whole.append(beat)
                codes.append(self._item.code_in(self._bytes, self._byte_order))
        last = parts[-1][0]
        beats = Beats(last.node, last.is_cyclic, *([it[at] for it in whole] for at in range(3)))
        return self._changes(beats.frames, beats.times, codes), beats, cut

    def _few_changes(self, codes: "bytes | array[int]") -> list[int] | None:
        """Their places, found at the speed of C. None if there are many."""
        raw, size = bytes(codes), memoryview(codes).itemsize
        moved = int.from_bytes(raw[size:]) ^ int.from_bytes(raw[:-size])
        differences = moved.to_bytes(len(raw))
        if _FEW * (len(raw) - differences.count(0)) > len(codes):
            return None
        places = (each.start() // size for each in _NOT_ZERO.finditer(differences))
        return [0] * (codes[0] != self._code) + list(dict.fromkeys(places))

    def _changes(
        self, frames: Sequence[int], times: Sequence[int], codes: Sequence[int]
    ) -> Changes:
        if isinstance(codes, bytes | array) and (places := self._few_changes(codes)) is not None:
            self._code = codes[-1]
            picked = ([it[place] for place in places] for it in (frames, times, codes))
            return Changes(self._item, self._network, *picked)
        differs = list(map(ne, codes, chain([self._code], codes)))
        if codes:
            self._code = codes[-1]
        if True not in differs:
            frames = times = codes = ()
        elif False in differs:
            frames, times, codes = (list(compress(it, differs)) for it in (frames, times, codes))
        return Changes(self._item, self._network, frames, times, codes)


class Sampler:
    def __init__(self, items: Iterable[Item], byte_order: ByteOrder) -> None:
        """Signals go by their names."""
        self.items = tuple({item.name: item for item in items}.values())
        self.blanks = Blanks()
        self._byte_order = byte_order
        self._tracks: dict[tuple[str, str], _Track] = {}
        self._tapped: list[tuple[_Source, list[Sample | Samples]]] = []

    def tap(self, sender: Sender) -> Tap | None:
        """None if no signal lies in its data."""
        pieces = [(item, piece) for item in self.items if (piece := sender.piece_of(item))]
        source = _Source(sender.network, sender.node, sender.is_cyclic, pieces)
        samples: list[Sample | Samples] = []

        def keep(sample: Sample | Samples) -> None:
            if not samples:
                self._tapped.append((source, samples))
            samples.append(sample)

        return BulkTap.of(keep, keep) if pieces else None

    def take(self) -> list[Changes]:
        """Those since the last call."""
        parts: defaultdict[tuple[str, str], list[tuple[_Turns, Piece]]] = defaultdict(list)
        for source, samples in self._tapped:
            turns = _Turns(source, samples)
            samples.clear()
            for item, piece in source.pieces:
                key = item.name, source.network
                parts[key].append((turns, piece))
                if key not in self._tracks:
                    self._tracks[key] = _Track(item, source.network, self._byte_order)
        self._tapped.clear()
        return [found for key, own in parts.items() if (found := self._read(key, own)).frames]

    def _read(self, key: tuple[str, str], parts: list[tuple[_Turns, Piece]]) -> Changes:
        track, (turns, piece) = self._tracks[key], parts[0]
        is_whole = piece.size == track.size and piece.offset + piece.size <= turns.stride
        if is_whole and len(parts) == 1:
            self.blanks.hear(*key, turns)
            return track.read_down(turns, piece.offset)
        changes, whole, cut = track.read_each(parts)
        self.blanks.hear(*key, whole, cut)
        return changes
