"""Lets a packet go only while nothing but the named devices is heard on the wire."""

import errno
import time
from collections import deque
from collections.abc import Callable, Collection, Sequence

from analyzer.capture.live.adapters import Adapter, find_adapter, has_link
from analyzer.capture.live.canbus.naming import names_can_adapter
from analyzer.capture.live.sniffer import MOST_IN_A_READ
from analyzer.capture.live.transmit import Port
from analyzer.model import InputError, Text, system_cause
from dissectors.flnet.codes import CYCLIC_PORT, SETUP_PORT, SOURCE_PORT
from dissectors.flnet.frame import find_frame, is_setup_traffic
from dissectors.flnet.header import NODE_NUMBERS
from dissectors.inet import UDP, ip_text, open_envelope
from dissectors.link import ETHERNET

LISTEN_SECONDS = 6.0
"""A node that is alone waits 3 s, up to 1 s for its number, and 1.2 s before it starts over."""
_LONGEST_BLIND_SECONDS = 1.0
_SECONDS_BETWEEN_LINK_CHECKS = 0.01
_ECHO_SECONDS = 0.5
_NAP_SECONDS = 0.002
_SHORTEST_PACKET = 60


def bench_adapter(names: Sequence[str]) -> Adapter:
    if len(names) != 1:
        raise InputError(
            Text("nothing was sent: --send needs exactly one -i, the bench's interface")
        )
    if names_can_adapter(names[0]):
        raise InputError(Text("nothing was sent: --send is for FL-net, and never sends on CAN"))
    return find_adapter(names[0])


def listening_notice(adapter: Adapter) -> Text:
    return Text(
        "Listening on {name} for {seconds:.0f} s before sending. Ctrl-C stops.",
        name=adapter.name,
        seconds=LISTEN_SECONDS,
    )


class GuardedPort:
    """Every doubt is an `InputError`, after which nothing more is sent."""

    def __init__(
        self,
        port: Port,
        adapter: Adapter,
        bench_nodes: Collection[int],
        listen_seconds: float = LISTEN_SECONDS,
        on_packet: Callable[[int, bytes, bool], None] | None = None,
    ) -> None:
        """`on_packet` gets the time and bytes of all that is heard, and whether we sent it."""
        self._on_packet = on_packet
        self._port = port
        self._adapter = adapter
        self._bench_nodes = bench_nodes
        self._listen_seconds = listen_seconds
        self._identities: dict[int, tuple[object, ...]] = {}
        self._unechoed: deque[tuple[float, bytes]] = deque()
        self._watched_at: float | None = None
        self._link_due = 0.0
        self._refusal: InputError | None = None
        self.sent = 0

    def watch(self) -> None:
        """Look at the wire. It first listens in full, and again if we were held up or asleep."""
        while self._was_blind():
            self._listen()
        self._check()

    def send(self, packet: bytes) -> None:
        packet = packet.ljust(_SHORTEST_PACKET, b"\0")
        give_up_at = time.monotonic() + _LONGEST_BLIND_SECONDS
        while True:
            self.watch()
            try:
                self._port.send(packet)
                break
            except OSError as error:
                if (
                    error.errno not in (errno.EAGAIN, errno.ENOBUFS)
                    or time.monotonic() > give_up_at
                ):
                    raise self._refuse(
                        Text("sending failed: {cause}", cause=system_cause(error))
                    ) from None
                time.sleep(_NAP_SECONDS)  # the wire is slower than we are
        self.sent += 1
        if self._port.hears_itself:
            self._unechoed.append((time.monotonic(), packet))

    def _was_blind(self) -> bool:
        # By the wall clock, which runs on while the computer sleeps.
        last = self._watched_at
        return last is None or abs(time.time() - last) > _LONGEST_BLIND_SECONDS

    def _listen(self) -> None:
        until = time.monotonic() + self._listen_seconds
        self._check()
        while time.monotonic() < until:
            time.sleep(_NAP_SECONDS)
            if self._was_blind():
                until = time.monotonic() + self._listen_seconds
            self._check()

    def _check(self) -> None:
        if self._refusal:
            raise self._refusal
        self._watched_at, now = time.time(), time.monotonic()
        if now >= self._link_due:
            self._link_due = now + _SECONDS_BETWEEN_LINK_CHECKS
            if has_link(self._adapter) is False:  # the cable may come back in another socket
                raise self._refuse(Text("it has no link, so we cannot hear what is connected"))
        while self._hear() >= MOST_IN_A_READ // 2:
            pass
        while self._unechoed and self._unechoed[0][0] < now - _ECHO_SECONDS:
            self._unechoed.popleft()

    def _hear(self) -> int:
        try:
            heard = self._port.read()
        except OSError:
            raise self._refuse(Text("the interface went down")) from None
        for time_ns, data, _ in heard.records:
            is_echo = self._is_echo(data)
            if self._on_packet:
                self._on_packet(time_ns, data, is_echo)
            if not is_echo and (reason := self._objection_to(data)):
                raise self._refuse(reason)
        if heard.dropped:
            raise self._refuse(Text("we missed packets, so we cannot tell who is on the wire"))
        return len(heard.records)

    def _is_echo(self, data: bytes) -> bool:
        """Each packet that we sent excuses one copy: the plant itself may send the same bytes."""
        for index, (_, sent) in enumerate(self._unechoed):
            if sent == data:
                del self._unechoed[index]
                return True
        return False

    def _objection_to(self, data: bytes) -> Text | None:
        link, ip, udp = envelope = open_envelope(ETHERNET, data)
        if link is None or ip is None or udp is None or ip.protocol != UDP:
            return None
        frame = find_frame(envelope, data)
        if frame is None or frame.header is None or frame.header.src not in NODE_NUMBERS:
            by_ports = udp.src_port == SOURCE_PORT and CYCLIC_PORT <= udp.dst_port <= SETUP_PORT
            if not (frame or by_ports or is_setup_traffic(envelope, data)):
                return None
            if any(known[0] == link.src_mac for known in self._identities.values()):
                return None
            return Text("FL-net is heard from {address}, of no known node", address=ip_text(ip.src))
        node = frame.header.src
        if node not in self._bench_nodes:
            return Text(
                "FL-net is heard from node {node} ({address}), so this may be a running plant. "
                "Only if that is the device on your bench, name it with --bench-node",
                node=node,
                address=ip_text(ip.src),
            )
        identity = link.src_mac, link.vlans, ip.src
        if self._identities.setdefault(node, identity) != identity:
            return Text("two devices use node number {node}, and only one can be yours", node=node)
        return None

    def _refuse(self, reason: Text) -> InputError:
        name = self._adapter.name
        self._refusal = InputError(
            Text("stopped sending on {name}: {reason}", name=name, reason=reason)
            if self.sent
            else Text("nothing was sent on {name}: {reason}", name=name, reason=reason)
        )
        return self._refusal
