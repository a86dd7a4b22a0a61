"""Capture files, of which those that show one ring at one time are merged."""

from collections import defaultdict

from analyzer.capture.files import CaptureFiles
from analyzer.flnet.engine.intake.ports import Sightings, frames_in
from analyzer.model import Packet


class RingFiles(CaptureFiles):
    def belong_together(self, ours: list[Packet], theirs: list[Packet]) -> bool:
        first, second = _by_subnet(ours), _by_subnet(theirs)
        return any(first[each].is_one_ring_with(second[each]) for each in first.keys() & second)


def _by_subnet(packets: list[Packet]) -> dict[bytes, Sightings]:
    sightings: defaultdict[bytes, Sightings] = defaultdict(Sightings)
    for frame, packet in frames_in(packets):
        sightings[frame.ip.src[:3]].add(frame, packet)
    return sightings
