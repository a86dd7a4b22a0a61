"""A scripted ring or bus whose signals are functions of time, apart from the simulator."""

import struct

from tests.can_script import Bus
from tests.script import MS, START, Script


def square(period, on=0.5, delay=0):
    return lambda time: (time - delay) / period % 1 < on


def pulse(*spans, level=1):
    """At `level`, but for these stretches."""
    return lambda time: level ^ any(start <= time < end for start, end in spans)


def _data(signals, time, size):
    """`signals` are by byte and bit; a bit of None is a word."""
    data = bytearray(size)
    for (byte, bit), signal in signals.items():
        if bit is None:
            struct.pack_into("<H", data, byte, int(signal(time)) & 0xFFFF)
        else:
            data[byte] |= int(signal(time)) << bit
    return bytes(data)


class Plant(Script):
    """Four nodes with 2 + 8 words each, and a rotation of 20 ms. `signals` are by address."""

    def __init__(self, signals, **options):
        super().__init__(gap=2.5, **options)
        self.signals = {number: {} for number in self.ring}
        for address, signal in signals.items():
            word, _, bit = address[2:].partition("-")
            index, own = divmod(int(word, 16), 2 if address.startswith("CB") else 8)
            byte = 2 * own + 4 * address.startswith("CW")
            place = (byte + int(bit) // 8, int(bit) % 8) if bit else (byte, None)
            self.signals[self.ring[index]][place] = signal

    @property
    def seconds(self):
        return (self.now - START) / 1000 / MS

    def blocks(self, number):
        return [(1, 1, _data(self.signals[number], self.seconds, self[number].size))]

    def run_to(self, seconds):
        while self.seconds < seconds:
            self.turn()
        return self


def plant_bus(signals, seconds):
    """Slaves 2 and 3 with four input bytes, and a scan of 20 ms. `signals` are by slave."""
    bus = Bus({2: (4, 0), 3: (4, 0)})
    for scan in range(round(seconds * 50)):
        bus.scan(inputs={slave: [_data(own, scan / 50, 4)] for slave, own in signals.items()})
    return bus
