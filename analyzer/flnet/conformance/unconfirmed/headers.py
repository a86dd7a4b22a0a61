"""What one frame's headers show by themselves."""

from analyzer.flnet.conformance.unconfirmed.facts import Notes, describe_control
from analyzer.model import Text
from dissectors.flnet.codes import RING_CODES, Kind, Tcd, kind_of
from dissectors.flnet.frame import Frame
from dissectors.flnet.header import EVERYONE, HEADER_SIZE, Header, node_address
from dissectors.flnet.names import JOIN_EXTENSION_SIZE
from dissectors.flnet.status import LKS_OVERLAP

TO_ALL, TO_ONE, WITH_ACKS = 0x0100_0000, 0x0200_0000, 0x0800_0000
JOIN_CODES = (Tcd.TRIGGER, Tcd.PARTICIPATION)
_USUAL_UPPER_HALF = node_address(0) >> 16


def read_headers(notes: Notes, frame: Frame, header: Header, number: int) -> None:
    sa, da = header.sa >> 16, header.da >> 16
    seen = Text("0x{sa:04X} in SA, 0x{da:04X} in DA", sa=sa, da=da)
    notes.add("address.upper", sa == da == _USUAL_UPPER_HALF, seen, number)
    if header.tcd in JOIN_CODES:
        size = frame.udp.payload_size
        seen = Text("{size} bytes, BSIZE {bsize}", size=size, bsize=header.bsize)
        notes.add("joining.length", size == HEADER_SIZE + JOIN_EXTENSION_SIZE, seen, number)
        notes.add("m-ctl.join", header.m_ctl == TO_ALL, describe_control(header.m_ctl), number)
    elif header.tcd not in RING_CODES:
        _read_message(notes, frame, header, number)
    if header.lks & LKS_OVERLAP:
        if header.tcd == Tcd.TOKEN:
            notes.replace("overlap.turns", True, Text("a token with the flag set"), number)
        elif not notes.sightings["overlap.turns"]:  # it may also have been switched off
            notes.add("overlap.turns", None, Text("the flag, but no token with it"), number)


def _read_message(notes: Notes, frame: Frame, header: Header, number: int) -> None:
    is_to_all = header.dst == EVERYONE
    kind, control = ("broadcast", TO_ALL) if is_to_all else ("unicast", TO_ONE)
    notes.add(f"m-ctl.{kind}", header.m_ctl == control, describe_control(header.m_ctl), number)
    host = frame.ip.dst[3]
    # Only in a /24 does the broadcast address have to end in 255.
    is_broadcast = host == EVERYONE or (host != header.dst and frame.link.dst_mac == b"\xff" * 6)
    seen = Text("IP broadcast") if is_broadcast else Text("IP unicast")
    notes.add(f"ip.{kind}", is_broadcast == is_to_all, seen, number)
    if kind_of(header.tcd) is Kind.VERSION3:
        notes.add("version3", None, Text("TCD {tcd}", tcd=header.tcd), number)
