"""This computer's network interfaces, found by their exact names."""

import socket
import struct
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from analyzer.capture.live import npcap
from analyzer.capture.live.link_flags import LinkFlags
from analyzer.model import InputError, Text

IS_LINUX = sys.platform == "linux"
_SIOCGIFFLAGS = 0x8913
_UP_AND_RUNNING = 0x41
_link_flags = LinkFlags()


class Adapter(NamedTuple):
    name: str
    """What the user calls it."""
    device: str
    """What the capture driver calls it. The two differ on Windows."""
    description: str = ""
    addresses: tuple[str, ...] = ()
    mac: str = ""


def find_adapter(name: str) -> Adapter:
    """No number, prefix or near miss counts: dumpcap would read some names as a remote host."""
    adapters = (
        [Adapter(each, each) for _, each in socket.if_nameindex()] if IS_LINUX else list_adapters()
    )
    for adapter in adapters:
        if name in (adapter.name, adapter.device):
            return adapter
    raise InputError(
        Text(
            "there is no interface '{name}'; this computer has {names}. "
            "'flnet interfaces' shows where FL-net is heard, and how to name a CAN adapter",
            name=name,
            names=tuple(f"'{adapter.name}'" for adapter in adapters),
        )
    )


def list_adapters() -> list[Adapter]:
    from scapy.config import conf

    npcap.ask_once()
    conf.route_autoload = conf.route6_autoload = False
    with _unlogged():  # where Npcap is missing, we say so ourselves
        import scapy.arch  # noqa: F401 (it fills in the list)

    return [
        Adapter(
            each.name,
            each.network_name,
            "" if each.description == each.name else each.description,
            tuple(each.ips[4]),
            each.mac or "",
        )
        for each in conf.ifaces.values()
        if each.name
    ]


@contextmanager
def _unlogged() -> Iterator[None]:
    import logging

    logger = logging.getLogger("scapy")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        yield
    finally:
        logger.setLevel(level)


def has_link(adapter: Adapter) -> bool | None:
    """Whether it is switched on and has a cable to a powered device. None is unknown."""
    if sys.platform != "linux":
        return _link_flags.has_link(adapter.device)
    import fcntl

    request = struct.pack("16s24x", adapter.device.encode(errors="surrogateescape"))
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as handle:
        try:
            flags: int = struct.unpack_from("16xH", fcntl.ioctl(handle, _SIOCGIFFLAGS, request))[0]
        except OSError:  # it has been unplugged
            return False
    return flags & _UP_AND_RUNNING == _UP_AND_RUNNING
