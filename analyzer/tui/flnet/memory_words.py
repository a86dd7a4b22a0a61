"""Common memory at one frame, arranged for reading: who wrote each word, and what changed."""

from functools import cache
from itertools import groupby
from typing import NamedTuple

from analyzer.flnet.memory.addresses import Address
from analyzer.flnet.memory.image import MemoryImage
from analyzer.flnet.memory.selection import absolute_word
from analyzer.flnet.model.memory import AREA_WORDS, Area, MemoryUpdate
from analyzer.jobs.browse.memory import MemoryAt
from analyzer.model import ByteOrder
from analyzer.signals.values import Item, item_for
from analyzer.tui.views.values import Reading


class Run(NamedTuple):
    """Neighbouring words that one turn wrote."""

    area: int
    words: range
    writer: MemoryUpdate


@cache
def _plain_item(area: int, address: int) -> Item:
    return item_for(Address(area, address))


class MemoryWords:
    def __init__(self, memory: MemoryAt, byte_order: ByteOrder) -> None:
        self.position = memory.position
        self.owners = {update.node: update for update in memory.latest}
        self._latest = memory.latest
        self._now, self._before = MemoryImage(byte_order), MemoryImage(byte_order)
        self._writers = {area: [-1] * words for area, words in AREA_WORDS.items()}
        previous = {(each.node, each.area1, each.area2): each for each in memory.previous}
        for at, update in enumerate(memory.latest):
            self._now.apply(update)
            self._before.apply(previous.get((update.node, update.area1, update.area2), update))
            for area, writers in self._writers.items():
                part = slice(update.area(area).address, update.area(area).end)
                writers[part] = [at] * len(writers[part])
        self._rows: dict[int, list[Run]] = {}
        self.runs = [run for area in AREA_WORDS for run in self._runs_in(area)]

    def word_of(self, item: Item) -> int | None:
        area, node = item.address.area, item.address.node
        if node is None:
            return item.address.word
        return absolute_word(item, self.owners[node].area(area) if node in self.owners else Area())

    def read(self, item: Item) -> Reading:
        if (word := self.word_of(item)) is None:
            return Reading()
        writer = self.writer_of(item.address.area, word)
        return Reading(self._now.read(item, word), self._before.read(item, word), writer)

    def plain(self, area: int, address: int) -> Reading:
        return self.read(_plain_item(area, address))

    def writer_of(self, area: int, word: int) -> MemoryUpdate | None:
        at = self._writers[area][word]
        return None if at < 0 else self._latest[at]

    def rows(self, across: int) -> list[Run]:
        if across not in self._rows:
            self._rows[across] = [
                Run(area, words[start : start + across], writer)
                for area, words, writer in self.runs
                for start in range(0, len(words), across)
            ]
        return self._rows[across]

    def _runs_in(self, area: int) -> list[Run]:
        runs, start = [], 0
        for at, words in groupby(self._writers[area]):
            end = start + len(list(words))
            if at >= 0:
                runs.append(Run(area, range(start, end), self._latest[at]))
            start = end
        return runs
