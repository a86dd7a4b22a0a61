"""Runs of CAN frames, through DeviceNet's engine, the conformance check and their reports."""

from collections.abc import Iterator
from random import Random

import analyzer
from dissectors.can import ERROR, MAX_DATA_BYTES, SOCKETCAN, pack_can
from fuzz import records
from fuzz.checks import judge
from fuzz.mutation import mutate_bytes, rearrange
from fuzz.samples import ROOT, records_in
from fuzz.target import Target
from tests.dissectors.devicenet.frames import LINES, parse

_START, _BEFORE, _AFTER = 120, 60, 60
_WAITS = (0, 1, -1, -6000, 1000, 60_000, 310_000, 1_100_000, 3_100_000, 7_000_000, 2**31 - 1)
_KINDS = [pack_can(*parse(text)) for text, _, _ in LINES]
_OVERFLOW = pack_can(ERROR | 4, bytes([0, 1, 0, 0, 0, 0, 0, 0]))


def run(data: bytes) -> bool:
    return judge(records.items_of(records.packets_of(data, SOCKETCAN)), len(data) % 8 == 0)


def seeds() -> Iterator[bytes]:
    """Each sample's start, alone and before the frames round each of its findings."""
    for path in sorted(ROOT.glob("captures/devicenet-*.log")):
        steps = records.steps_of(records_in(path))
        for frame in {0, *(finding.first_frame for finding in analyzer.analyze(path).findings)}:
            around = steps[max(_START, frame - _BEFORE) : frame + _AFTER]
            yield records.pack(steps[:_START] + around)
            yield records.pack(around)


def mutate(data: bytes, random: Random) -> bytes:
    steps, choice = records.unpack(data), random.random()
    if not steps or choice < 0.25:
        return records.pack(rearrange(steps, random))
    wait, cut, packet = steps[at := random.randrange(len(steps))]
    can_id = int.from_bytes(packet[:4])
    if choice < 0.4:
        steps[at] = random.choice(_WAITS), cut, packet
    elif choice < 0.55:
        steps.insert(at, (100, 0, random.choice((*_KINDS, _OVERFLOW))))
    elif choice < 0.65:
        steps[at] = wait, cut, pack_can(can_id ^ 1 << random.randrange(11), packet[8:16])
    elif choice < 0.7:
        steps[at] = wait, random.choice((0, 0, 1, 30)), mutate_bytes(packet, random)
    else:
        steps[at] = wait, cut, pack_can(can_id, mutate_bytes(packet[8:], random)[:MAX_DATA_BYTES])
    return records.pack(steps)


TARGET = Target(run, seeds, mutate, max_bytes=8000)
