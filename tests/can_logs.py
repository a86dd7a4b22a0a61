"""Reads CAN logs for tests, and spells their frames as candump does."""

import io
import time
from contextlib import contextmanager
from dataclasses import dataclass, field

import pytest

from analyzer.capture.formats import open_reader
from analyzer.capture.stream import DamageError
from analyzer.model import Unreadable
from dissectors.can import ERROR, EXTENDED, REMOTE, find_can
from tests.namespaces import missing

NEW_YEAR = 1_767_225_600 * 10**9
"""2026 begins, in UTC."""


class Trickle(io.BytesIO):
    """A pipe that brings a few bytes at a time."""

    def __init__(self, data, size):
        super().__init__(data)
        self._size = size

    def read1(self, _size=-1):
        return super().read1(self._size)


@dataclass
class Read:
    packets: list = field(default_factory=list)
    notices: list = field(default_factory=list)
    damage: str | None = None

    @property
    def frames(self):
        return [spelled(packet) for packet in self.packets]

    @property
    def times(self):
        return [packet[1] for packet in self.packets]

    @property
    def channels(self):
        return [packet[2].name for packet in self.packets]

    @property
    def unreadable(self):
        return [
            line for each in self.notices if isinstance(each, Unreadable) for line in each.lines
        ]

    @property
    def is_clean(self):
        return not self.notices and self.damage is None


def read_log(data, piece=None):
    data = data.encode() if isinstance(data, str) else data
    found = Read()
    try:
        for item in open_reader(Trickle(data, piece) if piece else io.BytesIO(data), "log", 1):
            if isinstance(item, list):
                found.packets += item
            else:
                found.notices.append(item)
    except DamageError as damage:
        found.damage = str(damage.reason)
    return found


def spelled(packet):
    frame = find_can(packet[2].link_type, packet[3])
    name = f"{frame.identifier:03X}"
    if frame.can_id & (ERROR | EXTENDED):
        name = f"{frame.can_id & ~(EXTENDED | REMOTE):08X}"
    if frame.can_id & REMOTE:
        return f"{name}#R{frame.length}"
    return f"{name}#{'#0' * frame.is_fd}{frame.data.hex().upper()}"


@contextmanager
def local_zone(name):
    if not hasattr(time, "tzset"):
        if name != "UTC" or time.timezone or time.daylight:
            missing("this system's time zone cannot be set")
        yield
        return
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TZ", name)
        time.tzset()
        yield
    time.tzset()
