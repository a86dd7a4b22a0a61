"""The other traffic between a ring's frames. It is counted apart, since it touches no turn."""

from collections.abc import Callable
from itertools import repeat

from analyzer.findings.finding import Mark
from analyzer.flnet.engine.foreign import Foreign, Harmless
from analyzer.model.records import Column, Records
from dissectors.flnet.codes import SETUP_PORT
from dissectors.flnet.header import MAGIC
from dissectors.link import ETHERNET
from dissectors.traffic import plain_traffic_name


class OtherTraffic:
    def __init__(self, records: Records, rows: Column, foreign: Foreign) -> None:
        self._records, self._rows, self._foreign = records, rows, foreign
        self._names: list[str | None] = [None] * len(rows)
        if records.interface.link_type == ETHERNET:
            packets = records.bytes_at(rows)
            self._names = list(map(plain_traffic_name, packets, repeat(MAGIC), repeat(SETUP_PORT)))
        self._to_hear: list[tuple[int, Callable[[Mark], None], Mark]] = []
        self.end = len(records)
        """The row of the first packet that may matter."""
        unnamed = [at for at, name in enumerate(self._names) if name is None]
        examined: dict[bytes, Harmless] = {}  # ARP repeats itself
        for at, packet in zip(unnamed, records.packets_at(rows[unnamed]), strict=True):
            if (found := examined.get(packet[3]) or foreign.examine(packet)) is None:
                self.end = rows.item(at)
                break
            self._names[at], examined[packet[3]] = found.name, found
            if found.hear:
                self._to_hear.append((at, found.hear, Mark(packet[0], packet[1])))

    def count_before(self, row: int) -> None:
        if count := int(self._rows.searchsorted(row)):
            first, last = self._records.packets_at(self._rows[[0, count - 1]])
            self._foreign.count_all(list(filter(None, self._names[:count])), first, last)
        for at, hear, mark in self._to_hear:
            if at < count:
                hear(mark)
