"""The faults that one frame shows by itself."""

from collections.abc import Iterator
from typing import NamedTuple

from analyzer.model import Text
from dissectors.flnet.codes import MESSAGE_PORT, SOURCE_PORT, Kind, kind_of, name_of, port_for
from dissectors.flnet.frame import Frame
from dissectors.flnet.header import (
    EVERYONE,
    HEADER_SIZE,
    MAX_DATA_BYTES,
    MAX_MFT,
    NODE_NUMBERS,
    P_TYPE,
    Header,
    node_address,
)

LASTING_FAULTS = ("number", "tw", "mft", "p_type", "source_port")


class FrameFault(NamedTuple):
    rule: str
    evidence: Text
    setting: str | None = None
    """A wrong setting shows in every frame, so it counts once each time it begins."""


_GARBLED = FrameFault(
    "frame.malformed",
    Text(
        "The datagram starts with FACN, but its BSIZE, P_TYPE and source address are all "
        "impossible. Only its IP address tells who sent it."
    ),
)


def frame_faults(frame: Frame, header: Header) -> tuple[FrameFault, ...]:
    return (*_envelope_faults(frame, header), *_range_faults(frame, header))


def is_garbled(frame: Frame, header: Header) -> bool:
    """So much is wrong that it is no header. Its node number would name somebody else."""
    return (
        header.bsize > frame.udp.payload_size
        and header.p_type != P_TYPE
        and header.src != frame.ip.src[3]
        and header.sa > node_address(EVERYONE)
    )


def unreadable_frame(frame: Frame) -> FrameFault:
    if frame.header:
        return _GARBLED
    evidence = Text(
        "The datagram starts with FACN but has {size} bytes; the header alone needs {header}.",
        size=frame.udp.payload_size,
        header=HEADER_SIZE,
    )
    return FrameFault("frame.malformed", evidence)


def _envelope_faults(frame: Frame, header: Header) -> Iterator[FrameFault]:
    size, port, kind = frame.udp.payload_size, frame.udp.dst_port, kind_of(header.tcd)
    if header.bsize > size:
        evidence = Text(
            "BSIZE says {bsize} bytes, but the datagram has {size}.", bsize=header.bsize, size=size
        )
        yield FrameFault("frame.malformed", evidence)
    if kind is Kind.RESERVED:
        yield FrameFault("frame.tcd", Text("Transaction code {tcd} is reserved.", tcd=header.tcd))
    elif kind is not Kind.VERSION3 and port != port_for(header.tcd):
        evidence = Text(
            "Code {tcd} ({name}) went to UDP port {port} instead of {expected}.",
            tcd=header.tcd,
            name=name_of(header.tcd),
            port=port,
            expected=port_for(header.tcd),
        )
        yield FrameFault("frame.port", evidence)
    if kind is not Kind.VERSION3 and frame.udp.src_port != SOURCE_PORT:
        evidence = Text(
            "It sends from UDP port {port} instead of {expected}.",
            port=frame.udp.src_port,
            expected=SOURCE_PORT,
        )
        yield FrameFault("frame.source-port", evidence, "source_port")


def _range_faults(frame: Frame, header: Header) -> Iterator[FrameFault]:
    if header.src not in NODE_NUMBERS:
        evidence = Text("Its node number is {node}; the range is 1-254.", node=header.src)
        yield FrameFault("frame.range", evidence, "number")
    if kind_of(header.tcd) is Kind.TOKEN and header.dst not in NODE_NUMBERS:
        evidence = Text(
            "It passed the token to node {node}, which cannot exist, so the ring had to wait.",
            node=header.dst,
        )
        yield FrameFault("frame.range", evidence)
    if header.tw == 0:
        evidence = Text("Its token watchdog (TW) is 0; the range is 1-255 ms.")
        yield FrameFault("frame.range", evidence, "tw")
    if header.mft > MAX_MFT:
        evidence = Text(
            "Its minimum frame interval (MFT) is {mft}; the range is 0-{limit}.",
            mft=header.mft,
            limit=MAX_MFT,
        )
        yield FrameFault("frame.range", evidence, "mft")
    if header.p_type != P_TYPE:
        evidence = Text("P_TYPE is 0x{value:02X} instead of 0x80.", value=header.p_type)
        yield FrameFault("frame.range", evidence, "p_type")
    data_size = frame.udp.payload_size - HEADER_SIZE
    known = kind_of(header.tcd) not in (Kind.RESERVED, Kind.VERSION3)
    if data_size > MAX_DATA_BYTES and known and port_for(header.tcd) == MESSAGE_PORT:
        evidence = Text(
            "A message holds {size} bytes of data; the limit is {limit}.",
            size=data_size,
            limit=MAX_DATA_BYTES,
        )
        yield FrameFault("frame.range", evidence)
