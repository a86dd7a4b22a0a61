"""What every log's reader needs: numbers for its frames, and an interface for each channel."""

import re
from collections.abc import Iterator
from dataclasses import replace

from analyzer.capture.stream import DamageError
from analyzer.model import SECOND, Interface, Item, Packet, Text
from dissectors.can import SOCKETCAN

MAX_CHANNELS = 64
_LAST_NUMBER = re.compile(r"[0-9]{1,2}$")


class Log:
    def __init__(self, first_number: int) -> None:
        self.next_number = first_number
        self._channels: dict[str, Interface] = {}
        self._resolution_ns = SECOND
        self._items: list[Item] = []
        self._packets: list[Packet] = []
        self._last_time: int | None = None

    def _add(self, time_ns: int, channel: str, frame: bytes) -> None:
        interface = self._channels.get(channel) or self._interface(channel)
        self._packets.append((self.next_number, time_ns, interface, frame, len(frame), 0))
        self.next_number += 1
        self._last_time = time_ns

    def _notify(self, notice: Item) -> None:
        if self._packets:
            self._items.append(self._packets)
            self._packets = []
        if notice:
            self._items.append(notice)

    def _drain(self) -> Iterator[Item]:
        self._notify([])
        items, self._items = self._items, []
        return iter(items)

    def _interface(self, channel: str) -> Interface:
        """Its index follows its name, so that it is the same in each file of a series."""
        if channel in self._channels:
            return self._channels[channel]
        if len(self._channels) == MAX_CHANNELS:
            raise DamageError(Text("it has more than {limit:,} channels", limit=MAX_CHANNELS))
        number = _LAST_NUMBER.search(channel)
        is_numbered = channel.isdecimal()  # Vector and PEAK count from 1
        wanted = int(number[0]) - is_numbered if number else 0
        free = set(range(MAX_CHANNELS)) - {each.index for each in self._channels.values()}
        name = f"can{channel}" if is_numbered else channel
        index = wanted if wanted in free else min(free)
        self._channels[channel] = Interface(index, SOCKETCAN, name, self._resolution_ns)
        return self._channels[channel]

    def _note_resolution(self, resolution_ns: int) -> None:
        if resolution_ns < self._resolution_ns:
            self._resolution_ns = resolution_ns
            for channel, interface in self._channels.items():
                self._channels[channel] = replace(interface, resolution_ns=resolution_ns)
