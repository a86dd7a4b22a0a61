"""Which packets belong to a ring."""

from analyzer.flnet.engine.intake.fragments import is_fragment
from dissectors.flnet.frame import find_frame, is_setup_traffic
from dissectors.flnet.header import MAGIC
from dissectors.inet import Envelope, open_envelope
from dissectors.link import ARP, ETHERNET

_PLAIN_IPV4 = b"\x08\x00\x45"
_PLAIN_PAYLOAD = 42


def is_flnet(data: bytes, link_type: int = ETHERNET) -> bool:
    return _holds_flnet(open_envelope(link_type, data), data)


def _holds_flnet(envelope: Envelope, data: bytes) -> bool:
    return find_frame(envelope, data) is not None or is_setup_traffic(envelope, data)


def is_ring_traffic(data: bytes, link_type: int = ETHERNET) -> bool:
    """FL-net; ARP, which alone reveals a duplicate node; and IP fragments, which may be FL-net."""
    # The usual frame: untagged UDP.
    if (
        link_type == ETHERNET
        and data.startswith(MAGIC, _PLAIN_PAYLOAD)
        and data.startswith(_PLAIN_IPV4, 12)
        and data[23] == 17
    ):
        return True
    link, ip, _ = envelope = open_envelope(link_type, data)
    if is_fragment(envelope):
        return True
    if ip is None:
        return link is not None and link.ethertype == ARP
    return _holds_flnet(envelope, data)
