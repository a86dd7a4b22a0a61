"""What makes two frames belong to the same network."""

from typing import NamedTuple

from dissectors.flnet.frame import Frame
from dissectors.link import Link


class Wire(NamedTuple):
    interface: int
    device: int | None
    vlans: tuple[int, ...]
    segment: int | None = None

    @classmethod
    def of(cls, interface: int, link: Link) -> "Wire":
        return cls(interface, link.device, link.vlans, link.tunnel.segment if link.tunnel else None)


class NetworkKey(NamedTuple):
    wire: Wire
    prefix: bytes
    """The first three bytes of the IP address."""

    @classmethod
    def of(cls, interface: int, frame: Frame) -> "NetworkKey":
        return cls(Wire.of(interface, frame.link), frame.ip.src[:3])

    @property
    def subnet(self) -> str:
        return "{}.{}.{}.0/24".format(*self.prefix)

    @property
    def id(self) -> str:
        """Unique, and known from the first frame, so that a stream of packets can carry it."""
        interface, device, vlans, segment = self.wire
        parts = [self.subnet]
        if vlans:
            parts.append("vlan " + ".".join(map(str, vlans)))
        if segment is not None:
            parts.append(f"vni {segment}")
        if interface:
            parts.append(f"interface {interface}")
        if device is not None:
            parts.append(f"device {device}")
        return " ".join(parts)
