"""The other traffic between a ring's frames. It is counted apart, since it touches no turn."""

from collections.abc import Callable
from itertools import repeat

from analyzer.findings.finding import Mark
from analyzer.findings.quality import Quality
from analyzer.model import Packet
from analyzer.model.records import Column, Records
from dissectors.flnet.codes import SETUP_PORT
from dissectors.flnet.header import MAGIC
from dissectors.link import ETHERNET
from dissectors.traffic import plain_traffic_name

Sighting = Callable[[Mark], None]
"""Does what a packet of other traffic asks for besides being counted."""
Examine = Callable[[Packet], tuple[str, Sighting | None] | None]
"""Names a packet. None if it may matter to a ring."""


class OtherTraffic:
    def __init__(self, records: Records, rows: Column, examine: Examine) -> None:
        self._records, self._rows = records, rows
        self._names: list[str | None] = [None] * len(rows)
        if records.interface.link_type == ETHERNET:
            packets = records.bytes_at(rows)
            self._names = list(map(plain_traffic_name, packets, repeat(MAGIC), repeat(SETUP_PORT)))
        self._sightings: list[tuple[int, Sighting, Mark]] = []
        self.end = len(records)
        """The row of the first packet that may matter."""
        unnamed = [at for at, name in enumerate(self._names) if name is None]
        examined: dict[bytes, tuple[str, Sighting | None] | None] = {}  # ARP repeats itself
        for at, packet in zip(unnamed, records.packets_at(rows[unnamed]), strict=True):
            if (found := examined.get(packet[3]) or examine(packet)) is None:
                self.end = rows.item(at)
                break
            self._names[at], sighting = examined[packet[3]] = found
            if sighting:
                self._sightings.append((at, sighting, Mark(packet[0], packet[1])))

    def count_before(self, row: int, quality: Quality) -> Packet | None:
        """Returns the last of them."""
        if not (count := int(self._rows.searchsorted(row))):
            return None
        first, last = self._records.packets_at(self._rows[[0, count - 1]])
        quality.foreign.add(*first[:2], count)
        quality.foreign.add(*last[:2], 0)
        quality.traffic.update(filter(None, self._names[:count]))
        for at, sighting, mark in self._sightings:
            if at < count:
                sighting(mark)
        return last
