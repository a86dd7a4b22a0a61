"""Picks the layer for a message. The plain decoder says whether the data fits."""

from scapy.packet import Packet, Raw

from dissectors.flnet.codes import TRANSPARENT_CODES
from dissectors.flnet.dialects.sharp_link import decode_link
from dissectors.flnet.header import HEADER_SIZE, Header
from dissectors.flnet.layers import messages
from dissectors.flnet.layers.body import Part, _Message
from dissectors.flnet.layers.messages import FLnetErrorResponse, FLnetMessage, FLnetTransparent
from dissectors.flnet.layers.sharp import SharpCommand, SharpResponse
from dissectors.flnet.services import CutShort, ErrorResponse, Misfit, decode_body

_SERVICE_LAYERS: dict[int, type[Packet]] = {
    layer.transaction_code: layer
    for layer in vars(messages).values()
    if isinstance(layer, type) and issubclass(layer, _Message) and layer.transaction_code
}


def split_message(header: Header, data: bytes) -> list[Part]:
    if header.tcd in TRANSPARENT_CODES:
        return _split_transparent(header.tcd, data)
    body = decode_body(header, data)
    if isinstance(body, ErrorResponse):
        return [(FLnetErrorResponse, data)]
    if isinstance(body, Misfit | CutShort) or header.tcd not in _SERVICE_LAYERS:
        return [(FLnetMessage, data)]
    # The data may fit only without the padding behind the frame's stated end.
    is_padded = isinstance(decode_body(header._replace(bsize=0), data), Misfit)
    size = header.bsize - HEADER_SIZE if is_padded else len(data)
    return [(_SERVICE_LAYERS[header.tcd], data[:size]), (Raw, data[size:])]


def _split_transparent(tcd: int, data: bytes) -> list[Part]:
    # A layer cannot know a node's maker, so it goes by the computer link's exact shape.
    message = decode_link(tcd, data)
    if message is None:
        return [(FLnetTransparent, data)]
    layer = SharpCommand if message.result is None else SharpResponse
    return [(layer, data[: message.size]), (Raw, data[message.size :])]
