"""Notes what a node does because another told it to: it stops, or leaves for new areas."""

from analyzer.findings.doubts import Doubts
from analyzer.flnet.engine.node.node import Node
from analyzer.flnet.model.memory import Area
from analyzer.flnet.model.services import SETTLING_TIME, Service
from analyzer.flnet.model.transactions import Message
from analyzer.flnet.rules.doubts import Reason
from dissectors.flnet.services import ParameterWrite


def note_command(server: Node, request: Message, service: Service, doubts: Doubts) -> None:
    body = request.body
    if service.is_stop:
        server.stop_request = request
    elif isinstance(body, ParameterWrite) and body.sets_areas:
        first = Area(body.area1_address, body.area1_size)
        if (first, Area(body.area2_address, body.area2_size)) != server.areas:
            server.relocation = request
            span = request.time_ns, request.time_ns
            values = {"client": request.header.src, "frame": request.frame}
            doubts.open(Reason.NEW_AREAS, [server.number], span, **values)


def end_relocation(server: Node, doubts: Doubts) -> None:
    server.relocation = None
    doubts.close(Reason.NEW_AREAS, server.number)


def note_refusal(server: Node, request: Message, doubts: Doubts) -> None:
    if server.relocation is request:
        end_relocation(server, doubts)
    if server.stop_request is request:
        server.stop_request = None


def take_stop_request(node: Node, now: int) -> Message | None:
    request, node.stop_request = node.stop_request, None
    return request if request and abs(now - request.time_ns) <= SETTLING_TIME else None
