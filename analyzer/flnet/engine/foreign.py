"""Traffic that is not FL-net: it is counted, and its ARP may claim a node's address."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from analyzer.findings.finding import Mark
from analyzer.findings.quality import Quality
from analyzer.flnet.engine.intake.fragments import is_fragment
from analyzer.flnet.engine.networks import Networks
from analyzer.flnet.model.networks import Wire
from analyzer.model import Packet, translatable
from dissectors.flnet.frame import find_frame, is_setup_traffic
from dissectors.inet import Arp, Envelope, decode_arp, open_envelope
from dissectors.traffic import traffic_name


class Harmless(NamedTuple):
    """A packet that cannot matter to a ring's turns."""

    name: str
    hear: Callable[[Mark], None] | None
    """Does what it asks for besides being counted."""


class Foreign:
    def __init__(self, quality: Quality, networks: Networks) -> None:
        self.quality, self._networks = quality, networks
        self.last_times: dict[int, int] = {}
        """By interface: proof that the capture ran on, even if FL-net stopped."""

    def add(self, envelope: Envelope, packet: Packet) -> None:
        self.count(_name_of(envelope, packet), packet)
        if claim := _claim_in(envelope, packet):
            self._networks.hear_arp(*claim, Mark(packet[0], packet[1]))

    def count(self, name: str, packet: Packet) -> None:
        self.quality.foreign.add(packet[0], packet[1])
        self.quality.traffic[name] += 1
        self.last_times[packet[2].index] = packet[1]

    def count_all(self, names: list[str], first: Packet, last: Packet) -> None:
        self.quality.foreign.add(first[0], first[1], len(names))
        self.quality.foreign.add(last[0], last[1], 0)
        self.quality.traffic.update(names)
        self.last_times[last[2].index] = last[1]

    def examine(self, packet: Packet) -> Harmless | None:
        """What `add` would do with it. It changes nothing."""
        envelope = open_envelope(packet[2].link_type, packet[3])
        claim = _claim_in(envelope, packet)
        if is_fragment(envelope) or find_frame(envelope, packet[3]):
            return None
        if claim and self._networks.is_contested_by(*claim):
            return None
        hear = claim and partial(self._networks.hear_arp, *claim)
        return Harmless(_name_of(envelope, packet), hear)


def _name_of(envelope: Envelope, packet: Packet) -> str:
    if is_setup_traffic(envelope, packet[3]):
        return translatable("FL-net version 3 set-up (unconfirmed)")
    return traffic_name(packet[2].link_type, envelope)


def _claim_in(envelope: Envelope, packet: Packet) -> tuple[Wire, Arp] | None:
    link = envelope.link
    arp = link and decode_arp(link, packet[3])
    return (Wire.of(packet[2].index, link), arp) if link and arp else None
