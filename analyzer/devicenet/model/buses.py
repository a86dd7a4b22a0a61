"""Which bus a packet is on."""

from analyzer.model import Interface

MAX_BUSES = 64


def bus_id(interface: Interface, device: int | None = None) -> str:
    """A channel of one name is the same bus in every file."""
    name = interface.name or f"can{interface.index}"
    return name if device is None else f"{name} device {device}"
