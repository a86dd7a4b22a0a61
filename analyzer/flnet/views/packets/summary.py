"""A packet in one line."""

from analyzer.flnet.model.dissection import Dissection
from analyzer.flnet.model.shapes import JOIN_KINDS
from analyzer.model import printable
from analyzer.report.packet_list import Summary as Summary
from dissectors.flnet.acks import FoundAcks
from dissectors.flnet.codes import Kind, kind_of, name_of
from dissectors.flnet.describe import describe_message
from dissectors.flnet.dialects import Maker
from dissectors.flnet.frame import Frame, acks_in_block, may_hold_acks
from dissectors.flnet.header import HEADER_SIZE, Header
from dissectors.flnet.names import decode_names
from dissectors.flnet.status import LKS_OVERLAP, uls_states
from dissectors.flnet.wording import destination_name
from dissectors.inet import decode_arp, ip_text
from dissectors.language import listed, translate
from dissectors.link import mac_text
from dissectors.traffic import traffic_name
from dissectors.wording import count_bytes, glossed

RING_KINDS = (Kind.TOKEN, Kind.CYCLIC)


def summarize(dissection: Dissection, maker: Maker | None) -> Summary:
    """`maker` made the node that serves the message, if the packet is one."""
    frame = dissection.frame
    if frame is None:
        return Summary("", "", _describe_other(dissection))
    header = frame.header
    if header is None:
        return Summary(str(frame.sender(dissection.data)), "?", _describe_headless(frame))
    kind = kind_of(header.tcd)
    if kind in RING_KINDS:
        info = _describe_ring_frame(frame, header, dissection.body)
    elif kind in JOIN_KINDS:
        names = decode_names(dissection.body) or ()
        info = listed(filter(None, (translate(name_of(header.tcd)), *names)))
    else:
        info = _describe_message(header, kind, dissection.body, maker)
    if header.bsize > frame.udp.payload_size:
        info = translate("{info} [malformed: BSIZE is too large]", info=info)
    return Summary(str(header.src), destination_name(header.dst), printable(info))


def summarize_shape(dissection: Dissection) -> tuple[str | None, Summary] | tuple[()]:
    """With its network, if all frames with its headers have the same."""
    frame = dissection.frame
    if not (frame and frame.header and kind_of(frame.header.tcd) in RING_KINDS):
        return ()
    size = frame.udp.payload_size - HEADER_SIZE
    return (
        ()
        if may_hold_acks(frame.header, size)
        else (dissection.network, summarize(dissection, None))
    )


def acks_in(frame: Frame, header: Header, body: bytes) -> FoundAcks | None:
    size = frame.udp.payload_size - HEADER_SIZE
    return acks_in_block(header, body) if len(body) == size else None


def _describe_ring_frame(frame: Frame, header: Header, body: bytes) -> str:
    size = frame.udp.payload_size - HEADER_SIZE
    is_token = kind_of(header.tcd) is Kind.TOKEN
    if size or not is_token:
        name = translate("token + data" if is_token else "data")
        parts = [f"{name} {header.cbn}/{header.tbn}", count_bytes(size)]
    else:
        parts = [translate("token")]
    if size and (found := acks_in(frame, header, body)):
        parts += [
            translate("ACK to {node} for SEQ {seq}", node=ack.node, seq=ack.seq)
            for ack in found.acks
        ]
    parts += [state for state in uls_states(header.uls) if state != "RUN"]
    if header.lks & LKS_OVERLAP:
        parts.append(translate("overlap flag"))
    return listed(parts)


def _describe_message(header: Header, kind: Kind, body: bytes, maker: Maker | None) -> str:
    description = describe_message(header, body, maker)
    if kind in (Kind.REQUEST, Kind.RESPONSE):
        name = translate(name_of(header.tcd))
    else:
        name = glossed(description.service, f"TCD {header.tcd}")
    info = listed((name, f"SEQ {header.seq}"))
    return f"{info}: {description.summary}" if description.summary else info


def _describe_headless(frame: Frame) -> str:
    if frame.udp.payload_size < HEADER_SIZE:
        return translate("malformed: only {count} bytes", count=frame.udp.payload_size)
    return translate("FL-net, but the capture cut off its header")


def _describe_other(dissection: Dissection) -> str:
    link, ip, transport = dissection.envelope
    name = translate(traffic_name(dissection.packet[2].link_type, dissection.envelope))
    if link and (arp := decode_arp(link, dissection.data)):
        return translate(
            "ARP: who has {target}? {ip} is at {mac}"
            if arp.is_request
            else "ARP: {ip} is at {mac}",
            target=ip_text(arp.target_ip),
            ip=ip_text(arp.sender_ip),
            mac=mac_text(arp.sender_mac),
        )
    size = count_bytes(dissection.packet[4])
    if ip is None:
        return listed((name, size))
    source, destination = ip_text(ip.src), ip_text(ip.dst)
    if transport is not None:
        source += f":{transport.src_port}"
        destination += f":{transport.dst_port}"
    return listed((f"{name} {source} > {destination}", size))
