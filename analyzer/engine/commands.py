"""Allows for what a node does because another told it to: it stops, or leaves for new areas."""

from analyzer.engine.node import Node
from analyzer.model.memory import Area
from analyzer.model.services import SETTLING_TIME, Service
from analyzer.model.text import Text
from analyzer.model.transactions import Message
from dissectors.flnet.services import ParameterWrite


def note_command(server: Node, request: Message, service: Service) -> None:
    body = request.body
    if service.is_stop:
        server.stop_request = request
    elif isinstance(body, ParameterWrite) and body.sets_areas:
        first = Area(body.area1_address, body.area1_size)
        if (first, Area(body.area2_address, body.area2_size)) != server.areas:
            server.relocation = request


def note_refusal(server: Node, request: Message) -> None:
    if server.relocation is request:
        server.relocation = None
    if server.stop_request is request:
        server.stop_request = None


def take_stop_request(node: Node, now: int) -> Message | None:
    request, node.stop_request = node.stop_request, None
    return request if request and abs(now - request.time_ns) <= SETTLING_TIME else None


def excuse_for_leaving(node: Node, now: int) -> Text | None:
    write = node.relocation
    if write is None or abs(now - write.time_ns) > SETTLING_TIME:
        return None
    return Text(
        "Node {client} had just written new areas to it (frame {frame}). A healthy node then "
        "leaves the ring, and joins again.",
        client=write.header.src,
        frame=write.frame,
    )
