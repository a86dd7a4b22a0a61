"""Packets that a pyshark script already holds. pyshark itself is never imported here."""

from collections.abc import Iterable, Iterator
from typing import Any

from analyzer.capture.tools import epoch_ns
from analyzer.model import InputError, Interface, Item, Text
from dissectors.link import ETHERNET, RAW_IP

# Wireshark numbers link types in its own way.
_LINK_TYPES = {1: ETHERNET, 7: RAW_IP, 15: 0, 25: 113, 129: 228, 174: 108, 210: 276}
_UNKNOWN_LINK_TYPE = -1


def is_from_pyshark(thing: object) -> bool:
    return any(kind.__module__.startswith("pyshark.") for kind in type(thing).__mro__)


def read_pyshark(packets: Iterable[Any]) -> Iterator[Item]:
    for packet in packets:
        if not is_from_pyshark(packet) or "frame_raw" not in packet:
            raise InputError(
                Text(
                    "pyshark has kept no bytes of these packets: pass the FileCapture itself, or "
                    "capture with use_json=True and include_raw=True"
                )
            )
        frame = packet.frame_info
        link_type = _LINK_TYPES.get(int(frame.encap_type), _UNKNOWN_LINK_TYPE)
        interface = Interface(int(frame.get("interface_id") or 0), link_type)
        data, time = bytes.fromhex(packet.frame_raw.value), epoch_ns(str(frame.time_epoch))
        yield [(int(packet.number), time or 0, interface, data, int(packet.length), 0)]
