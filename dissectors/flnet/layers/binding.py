"""Ties FL-net to UDP without taking its ports from other protocols."""

from typing import Any

from scapy.layers.inet import UDP
from scapy.packet import Packet, bind_bottom_up

from dissectors.flnet.codes import CYCLIC_PORT, JOIN_PORT, MESSAGE_PORT, SETUP_PORT, SOURCE_PORT
from dissectors.flnet.header import MAGIC
from dissectors.flnet.layers.frame import FLnet


class _FLnetOrOther(Packet):
    """Stands in UDP's bindings. FL-net's ports are ordinary ephemeral ports as well."""

    @classmethod
    def dispatch_hook(cls, _pkt: bytes = b"", *args: Any, **kwargs: Any) -> type[Packet]:
        udp = kwargs["_underlayer"]
        is_flnet = _pkt.startswith(MAGIC) and udp.dport != SETUP_PORT
        layer: Any = FLnet if is_flnet else _layer_without_flnet(udp, _pkt)
        # Scapy runs one hook only, so the chosen layer's own hook is ours to run.
        if "dispatch_hook" in vars(layer):
            layer = layer.dispatch_hook(_pkt, *args, **kwargs)
        chosen: type[Packet] = layer
        return chosen


def _layer_without_flnet(udp: Packet, payload: bytes) -> type[Packet]:
    for values, layer in UDP.payload_guess:
        if layer is not _FLnetOrOther and all(
            udp.getfieldval(name) == value for name, value in values.items()
        ):
            return layer
    return udp.default_payload_class(payload)


def bind_to_udp() -> None:
    for port in (CYCLIC_PORT, MESSAGE_PORT, JOIN_PORT, SOURCE_PORT):
        bind_bottom_up(UDP, _FLnetOrOther, dport=port)
    bind_bottom_up(UDP, _FLnetOrOther, sport=SOURCE_PORT)
