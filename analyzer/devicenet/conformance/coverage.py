"""What a capture shows each node doing."""

from collections import Counter

from analyzer.devicenet.model.events import Exchange
from analyzer.devicenet.model.results import BusNode
from analyzer.findings.check.results import Behaviour
from analyzer.model import Text
from dissectors.devicenet.codes import RESPONSE_BIT, ObjectClass, Service
from dissectors.devicenet.explicit import decode_request

_FEWEST_TO_SWEEP = 64

_ADDRESS_CHECK = Behaviour(
    "address-check",
    Text("Checking its address"),
    Text("Start the capture, then switch it on."),
)
_ALLOCATION = Behaviour(
    "allocation",
    Text("Allocating connections"),
    Text("Start the capture, then restart the master."),
)
_IO = Behaviour(
    "io",
    Text("Sending I/O"),
    Text("Put the slave in the master's scan list, and let the master scan."),
)
SERVER = Behaviour(
    "explicit-server",
    Text("Answering a request"),
    Text("Read its identity from the master or a configuration tool."),
)
CLIENT = Behaviour(
    "explicit-client",
    Text("Sending a request"),
    Text("Have it read another node's identity. Most slaves cannot."),
)
_REFUSAL = Behaviour(
    "error-response",
    Text("Refusing a request"),
    Text("Read an attribute that it does not have."),
)
_HEARTBEAT = Behaviour(
    "heartbeat",
    Text("Sending a heartbeat"),
    Text("Set its heartbeat interval, if it has one."),
)


class Coverage:
    """Counts how each exchange ended. It holds only those that are still open, or lately were."""

    def __init__(self) -> None:
        self._open: list[Exchange] = []
        self._sweep_at = _FEWEST_TO_SWEEP
        self._counts: Counter[tuple[str | None, int, Behaviour]] = Counter()

    def add(self, exchange: Exchange) -> None:
        self._open.append(exchange)
        if len(self._open) >= self._sweep_at:
            self.count_closed()

    def count_closed(self) -> None:
        exchanges, self._open = self._open, []
        for exchange in exchanges:
            if exchange.is_closed:
                self._count(exchange)
            else:
                self._open.append(exchange)
        self._sweep_at = _FEWEST_TO_SWEEP + 2 * len(self._open)

    def of(self, bus: str | None, number: int, node: BusNode | None) -> dict[Behaviour, int]:
        order = (_ADDRESS_CHECK, _ALLOCATION, _IO, SERVER, CLIENT, _REFUSAL, _HEARTBEAT)
        counts = {behaviour: self._counts[bus, number, behaviour] for behaviour in order}
        if node is not None:
            counts |= {_ADDRESS_CHECK: node.address_checks, _IO: node.io_messages}
        return counts

    def _count(self, exchange: Exchange) -> None:
        asked = exchange.request.body[:1] if exchange.request else b""
        answer = exchange.response.body[:1] if exchange.response else b""
        deeds = [(exchange.client, CLIENT)] if asked else []
        if answer == _response(Service.HEARTBEAT) and not asked:
            deeds.append((exchange.server, _HEARTBEAT))
        elif answer and (asked or answer != _response(Service.SHUTDOWN)):
            deeds.append((exchange.server, SERVER))
        if answer == _response(Service.ERROR):
            deeds.append((exchange.server, _REFUSAL))
        if answer == _response(Service.ALLOCATE) and _is_about_connections(exchange):
            deeds += [(exchange.client, _ALLOCATION), (exchange.server, _ALLOCATION)]
        self._counts.update((exchange.network, node, deed) for node, deed in deeds)


def _response(service: Service) -> bytes:
    return bytes([service | RESPONSE_BIT])


def _is_about_connections(exchange: Exchange) -> bool:
    """Another class, and the UCMM, give the code of an allocate their own meaning."""
    if exchange.is_ucmm or exchange.request is None:
        return False
    request = decode_request(exchange.request.body, exchange.body_format)
    return request is not None and request.class_id == ObjectClass.DEVICENET
