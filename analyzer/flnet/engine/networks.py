"""The networks of a capture, and the checks that look across those on one wire."""

from collections.abc import Iterator
from functools import partial

from analyzer.findings.finding import Mark
from analyzer.findings.ledger import Ledger
from analyzer.flnet.engine.intake.history import History
from analyzer.flnet.engine.intake.ports import Survey
from analyzer.flnet.engine.membership.members import COLD_START_SILENCE
from analyzer.flnet.engine.network import Network
from analyzer.flnet.engine.node.node import Node
from analyzer.flnet.engine.options import RingOptions
from analyzer.flnet.model.networks import NetworkKey, Wire
from analyzer.flnet.model.shapes import MESSAGE_KINDS
from analyzer.model import Packet, Text
from dissectors.flnet.codes import JOIN_PORT, kind_of
from dissectors.flnet.frame import Frame
from dissectors.flnet.header import Header
from dissectors.inet import Arp, ip_text

MAX_NETWORKS = 32
_MAX_CAPTURE_POINTS = 2 * MAX_NETWORKS
_SURVEYED_PACKETS = 8192
_MAX_EARLY_CLAIMS = 1024


class Networks:
    def __init__(self, ledger: Ledger, options: RingOptions, past: History) -> None:
        self._ledger = ledger
        self._options = options
        self._past = past
        self._are_merged = False
        self._strays: set[Node] = set()
        self._all: list[Network] = []
        self._by_key: dict[NetworkKey, Network] = {}
        self._surveyed: set[tuple[NetworkKey, bool]] = set()
        """Capture points, and whether they had heard a turn by then."""
        self._early_claims: dict[tuple[Wire, bytes], tuple[bytes, Mark]] = {}
        """ARP for addresses that no node has used yet."""

    def __iter__(self) -> Iterator[Network]:
        return iter(self._all)

    @property
    def spans_interfaces(self) -> bool:
        return any(
            key.wire.interface != network.key.wire.interface
            for network in self
            for key in network.also_on
        )

    def survey(self, frame: Frame, packet: Packet) -> Survey[Network] | None:
        """If the frame comes from a new capture point, which may hear a ring that we know."""
        key = NetworkKey.of(packet[2].index, frame)
        own, state = self._by_key.get(key), (key, frame.udp.dst_port != JOIN_PORT)
        if own and (own.joins.has_had_turns or own.also_on or own.intake.is_holding):
            return None
        if state in self._surveyed or len(self._surveyed) >= _MAX_CAPTURE_POINTS:
            return None
        others = {k: n for k, n in self._by_key.items() if k.prefix == key.prefix and n is not own}
        if not others:
            return None
        self._surveyed.add(state)
        return Survey(key, others, list(self._past.before(packet))[-_SURVEYED_PACKETS:])

    def note_merged_files(self) -> None:
        self._are_merged = True
        for network in self:
            network.clock.allow_for_skew()

    def join(self, key: NetworkKey, network: Network) -> None:
        if alone := self._by_key.get(key):  # it had heard only requests to join
            self._all.remove(alone)
            self._ledger.forget(key.id)
        self._by_key[key] = network
        network.also_on.append(key)
        network.clock.allow_for_skew()
        self._ledger.add_network(network.key.id, key.wire.interface)

    def of(self, frame: Frame, packet: Packet) -> Network | None:
        """The frame's network; None once there are too many."""
        number, time, interface = packet[:3]
        key = NetworkKey.of(packet[2].index, frame)
        network = self._by_key.get(key)
        if network is None and len(self._all) < MAX_NETWORKS:
            self._ledger.add_network(key.id, interface.index)
            network = Network(
                key, interface, Mark(number, time), self._options, self._ledger, self._past
            )
            self._by_key[key] = network
            self._all.append(network)
            if self._are_merged:
                network.clock.allow_for_skew()
        claims, header = self._early_claims, frame.header
        # When a message is dissected depends on how the file is read.
        may_claim = claims and (header is None or kind_of(header.tcd) not in MESSAGE_KINDS)
        if network and may_claim and (claim := claims.pop((key.wire, frame.ip.src), None)):
            mac, at = claim
            if mac != frame.link.src_mac and frame.link.src_mac:
                network.inspection.identities.hear_arp(
                    network.node(frame.sender(packet[3])), mac, at
                )
        return network

    def settled_for(self, frame: Frame, header: Header, packet: Packet) -> Network | None:
        """The frame's network, if it has had turns and the frame brings no node to it."""
        network = self._by_key.get(NetworkKey.of(packet[2].index, frame))
        if network is None:
            return None
        knows_nodes = header.src in network.nodes and header.dst in network.nodes
        return network if knows_nodes and network.joins.has_had_turns else None

    def hear_arp(self, wire: Wire, arp: Arp, at: Mark) -> None:
        if network := self._by_key.get(NetworkKey(wire, arp.sender_ip[:3])):
            network.intake.after(at.frame, partial(self._hear_arp, network, wire, arp, at))
        else:
            self._hear_arp(None, wire, arp, at)

    def is_contested_by(self, wire: Wire, arp: Arp) -> bool:
        """Whether `hear_arp` would be news of a node."""
        network = self._by_key.get(NetworkKey(wire, arp.sender_ip[:3]))
        node = network.nodes.get(arp.sender_ip[3]) if network else None
        return node is not None and node.settings.mac not in (None, arp.sender_mac)

    def _hear_arp(self, network: Network | None, wire: Wire, arp: Arp, at: Mark) -> None:
        node = network.nodes.get(arp.sender_ip[3]) if network else None
        if network and node and node.settings.ip == arp.sender_ip:
            if node.settings.mac is not None:
                network.inspection.identities.hear_arp(node, arp.sender_mac, at)
            return
        if len(self._early_claims) == _MAX_EARLY_CLAIMS:
            del self._early_claims[next(iter(self._early_claims))]
        self._early_claims[wire, arp.sender_ip] = arp.sender_mac, at

    def check_strays(self, now: int | None) -> None:
        """Find nodes that ask to join from a subnet of their own, beside a ring on their wire.

        A second ring looks the same until its first turn, so wait for that. At the end of the
        capture (`now` is None), only a node that is alone in its subnet is a stray.
        """
        for network in self:
            rings = [
                other
                for other in self
                if other.joins.has_had_turns
                if network.key.wire in (key.wire for key in (other.key, *other.also_on))
            ]
            if rings and not network.joins.has_had_turns:
                self._report_strays(network, rings[0], now)

    def _report_strays(self, network: Network, ring: Network, now: int | None) -> None:
        requests = network.joins.first_requests
        for node, at in requests.items():
            waited = (ring.clock.now if now is None else now) - at.time
            is_due = waited > COLD_START_SILENCE or (now is None and len(requests) == 1)
            if is_due and node not in self._strays:
                self._strays.add(node)
                evidence = Text(
                    "It asks to join from {ip}, but the ring on its wire is {subnet}.",
                    ip=ip_text(node.settings.ip),
                    subnet=ring.key.subnet,
                )
                network.report("join.address", node.number, evidence, at=at)
