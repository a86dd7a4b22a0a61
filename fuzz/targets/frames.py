"""Runs of frames, through the whole engine, the conformance check and their reports."""

from collections.abc import Iterator
from random import Random

import analyzer
from dissectors.flnet.header import FIELDS
from fuzz import records
from fuzz.checks import judge
from fuzz.mutation import edge_value, mutate_bytes, rearrange
from fuzz.samples import CAPTURES, one_of_each_code, records_in
from fuzz.target import Target

_FRAME_START = 42
_BEFORE, _AFTER = 24, 36
_WAITS = (0, 1, -1, -5000, 1000, 50_000, 55_000, 300_000, 3_100_000, 11_000_000, 2**31 - 1)


def run(data: bytes) -> bool:
    return judge(records.items_of(records.packets_of(data)), write_text=len(data) % 8 == 0)


def seeds() -> Iterator[bytes]:
    """Each sample's start, and the frames round each of its findings."""
    for path in CAPTURES:
        steps = records.steps_of(records_in(path))
        for frame in {0, *(finding.first_frame for finding in analyzer.analyze(path).findings)}:
            yield records.pack(steps[max(0, frame - _BEFORE) : frame + _AFTER])


def mutate(data: bytes, random: Random) -> bytes:
    steps, choice = records.unpack(data), random.random()
    if not steps or choice < 0.25:
        return records.pack(rearrange(steps, random))
    wait, cut, packet = steps[at := random.randrange(len(steps))]
    if choice < 0.4:
        steps[at] = random.choice(_WAITS), cut, packet
    elif choice < 0.55:
        steps.insert(at, (100, 0, random.choice(one_of_each_code())))
    elif choice < 0.65:
        steps[at] = wait, random.choice((0, 0, 1, 30)), mutate_bytes(packet, random)
    else:
        steps[at] = wait, cut, with_another_value(packet, _FRAME_START, random)
    return records.pack(steps)


def with_another_value(packet: bytes, start: int, random: Random) -> bytes:
    """In one field of the header at `start`."""
    field = random.choice(FIELDS[1:])
    at, end = start + field.offset, start + field.offset + field.size
    value = (int.from_bytes(packet[at:end]) + random.randint(-3, 3)) % (1 << 8 * field.size)
    if random.random() < 0.4:
        value = edge_value(field.size, random)
    return packet[:at] + value.to_bytes(field.size) + packet[end:]


TARGET = Target(run, seeds, mutate, max_bytes=60_000)
