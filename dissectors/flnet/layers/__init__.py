"""Scapy layers for FL-net. Importing them teaches Scapy's UDP layer to recognise its frames."""

from dissectors.flnet.layers.binding import bind_to_udp
from dissectors.flnet.layers.frame import FLnet, FLnetShort
from dissectors.flnet.layers.messages import FLnetMessage
from dissectors.flnet.layers.ring import (
    FLnetAck,
    FLnetAcks,
    FLnetCyclic,
    FLnetParticipation,
    FLnetToken,
    FLnetTrigger,
)

__all__ = [
    "FLnet",
    "FLnetAck",
    "FLnetAcks",
    "FLnetCyclic",
    "FLnetMessage",
    "FLnetParticipation",
    "FLnetShort",
    "FLnetToken",
    "FLnetTrigger",
]

bind_to_udp()
