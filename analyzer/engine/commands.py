"""Allows for a node that was given new areas: it leaves the ring by design, and joins again."""

from analyzer.engine.node import Node
from analyzer.model.memory import Area
from analyzer.model.text import Text
from analyzer.model.transactions import Message
from analyzer.model.units import SECOND
from dissectors.flnet.services import ParameterWrite

_TIME_TO_LEAVE = 10 * SECOND  # no manual says how soon, so this is generous


def note_write(server: Node, request: Message, write: ParameterWrite) -> None:
    written = (
        Area(write.area1_address, write.area1_size),
        Area(write.area2_address, write.area2_size),
    )
    if write.sets_areas and written != server.areas:
        server.relocation = request


def excuse_for_leaving(node: Node, now: int) -> Text | None:
    write = node.relocation
    if write is None or abs(now - write.time_ns) > _TIME_TO_LEAVE:
        return None
    return Text(
        "Node {client} had just written new areas to it (frame {frame}). A healthy node then "
        "leaves the ring, and joins again.",
        client=write.header.src,
        frame=write.frame,
    )
