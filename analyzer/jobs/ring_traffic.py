"""Which Ethernet packets belong to a ring."""

from dissectors.flnet.frame import find_frame, is_setup_traffic
from dissectors.flnet.header import MAGIC
from dissectors.inet import Envelope, open_envelope
from dissectors.link import ARP, ETHERNET

_PLAIN_IPV4 = b"\x08\x00\x45"
_PLAIN_PAYLOAD = 42


def is_flnet(data: bytes) -> bool:
    return _holds_flnet(open_envelope(ETHERNET, data), data)


def _holds_flnet(envelope: Envelope, data: bytes) -> bool:
    return find_frame(envelope, data) is not None or is_setup_traffic(envelope, data)


class RingTraffic:
    """Keeps FL-net with its IP fragments, and ARP, which alone reveals a duplicate node."""

    def __init__(self) -> None:
        self._fragmented: tuple[bytes, int] | None = None

    def __call__(self, data: bytes) -> bool:
        # The usual frame: untagged, unfragmented UDP.
        if (
            data.startswith(MAGIC, _PLAIN_PAYLOAD)
            and data.startswith(_PLAIN_IPV4, 12)
            and data[23] == 17
            and not data[20] & 0x3F
        ):
            return True
        link, ip, _ = envelope = open_envelope(ETHERNET, data)
        if ip is None:
            return link is not None and link.ethertype == ARP
        if not _holds_flnet(envelope, data):
            return ip.fragmented and (ip.src, ip.id) == self._fragmented
        if ip.fragmented:
            self._fragmented = ip.src, ip.id
        return True
