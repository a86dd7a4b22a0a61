"""A packet's field tree. Each row knows its bytes; offsets count from the start of the packet."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import tzinfo

from analyzer.flnet.model.dissection import Dissection
from analyzer.flnet.model.memory import areas_of, word_label
from analyzer.flnet.model.shapes import JOIN_KINDS
from analyzer.flnet.views.packets.envelope_tree import field_rows
from analyzer.flnet.views.packets.summary import RING_KINDS, acks_in
from analyzer.report.packet_list import frame_row
from dissectors.flnet.acks import FoundAcks, ack_list_size, ack_status_name
from dissectors.flnet.codes import RESULT_NAMES, kind_of, name_of
from dissectors.flnet.describe import Detail, describe_message
from dissectors.flnet.dialects import Maker
from dissectors.flnet.frame import Frame
from dissectors.flnet.header import EVERYONE, FIELDS, HEADER_SIZE, MAX_DATA_BYTES, Field, Header
from dissectors.flnet.names import NAME_SIZE, Names, decode_names
from dissectors.flnet.status import ULS_CODE, uls_states
from dissectors.flnet.wording import lks_meaning
from dissectors.grade import Grade
from dissectors.inet import UDP, UDP_HEADER_SIZE, ip_text
from dissectors.language import listed, translate
from dissectors.link import Tunnel, link_name, mac_text
from dissectors.tree import data_details
from dissectors.wording import count_bytes, glossed, hex_items
from dissectors.wrappers import UNKNOWN_WRAPPER

_WORDS_A_ROW = 8


def _node_of(address: int) -> str:
    node = address & 0xFF
    return translate("everyone") if node == EVERYONE else translate("node {node}", node=node)


def _uls(value: int) -> str:
    parts = list(uls_states(value))
    if code := value & ULS_CODE:
        parts.append(translate("error code 0x{code:03x}", code=code))
    return listed(parts)


_READINGS: dict[str, Callable[[int], str]] = {
    "sa": _node_of,
    "da": _node_of,
    "uls": _uls,
    "mft": lambda value: f"{value / 10:.1f} ms",
    "m_rlt": lambda value: RESULT_NAMES.get(value) or translate("unknown"),
    "tcd": name_of,
    "lks": lks_meaning,
}
_IN_MILLISECONDS = ("tw", "rct")


def field_tree(
    dissection: Dissection, maker: Maker | None, zone: tzinfo | None, folds: bool = False
) -> list[Detail]:
    """Only a tree that `folds` has room for each field of Ethernet, IP and UDP."""
    tree = [frame_row(dissection.packet, zone), *_envelope_rows(dissection, folds)]
    frame = dissection.frame
    if frame is None:
        return tree
    header = frame.header
    if header is None:
        raw = dissection.data[frame.start : frame.end]
        rows = data_details(raw, offset=frame.start)
        name = translate("no whole header")
        return [*tree, Detail("FL-net", name, frame.start, len(raw), children=rows)]
    rows = tuple(_field_row(field, getattr(header, field.name), frame.start) for field in FIELDS)
    name = translate(name_of(header.tcd))
    tree.append(Detail("FL-net", name, frame.start, HEADER_SIZE, children=rows))
    body_rows = _body_rows(frame, header, dissection.body, maker)
    return [*tree, *(_shifted(row, frame.data_start) for row in body_rows)]


def _envelope_rows(dissection: Dissection, folds: bool) -> Iterator[Detail]:
    link, ip, transport = dissection.envelope
    if link is None:
        return
    macs = " > ".join(mac_text(mac) for mac in (link.src_mac, link.dst_mac) if mac)
    ethertype = translate("type 0x{number:04x}", number=link.ethertype)
    facts = [macs, *(f"VLAN {vlan}" for vlan in link.vlans), ethertype]
    name, start = link_name(dissection.packet[2].link_type) or "", 0
    if tunnel := link.tunnel:
        yield _wrapper_row(tunnel)
        name, start = "Ethernet" if link.dst_mac else "IP", tunnel.end
    rows = field_rows(dissection, "eth", link.ethernet) if folds else ()
    yield Detail(name, listed(filter(None, facts)), start, link.end - start, children=rows)
    if ip is None:
        return
    facts = [f"{ip_text(ip.src)} > {ip_text(ip.dst)}", f"id {ip.id}", f"TTL {ip.ttl}"]
    if ip.fragmented:
        facts.append(translate("fragment"))
    rows = field_rows(dissection, "ip", link.end) if folds else ()
    yield Detail("IPv4", listed(facts), link.end, ip.end - link.end, children=rows)
    if transport is not None:
        name = "UDP" if ip.protocol == UDP else "TCP"
        ports = f"{transport.src_port} > {transport.dst_port}"
        rows = field_rows(dissection, name.lower(), ip.end) if folds else ()
        yield Detail(name, ports, ip.end, UDP_HEADER_SIZE, children=rows)


def _wrapper_row(tunnel: Tunnel) -> Detail:
    facts = [translate("unknown") if tunnel.name == UNKNOWN_WRAPPER else tunnel.name]
    if tunnel.src:
        facts.append(f"{ip_text(tunnel.src)} > {ip_text(tunnel.dst)}")
    if tunnel.segment is not None:
        facts.append(f"VNI {tunnel.segment}")
    return Detail(translate("Wrapper"), listed(facts), 0, tunnel.end)


def _field_row(field: Field, value: int | bytes, start: int) -> Detail:
    if isinstance(value, bytes):
        text = value.decode("ascii", errors="replace")
    else:
        text = f"0x{value:0{2 * field.size}x}" if field.hex else str(value)
        if reading := _READINGS.get(field.name):
            text = glossed(text, reading(value))
        elif field.name in _IN_MILLISECONDS:
            text += " ms"
    label = glossed(field.name.upper(), field.meaning)
    return Detail(label, text, start + field.offset, field.size, field.grade)


def _body_rows(frame: Frame, header: Header, body: bytes, maker: Maker | None) -> list[Detail]:
    kind = kind_of(header.tcd)
    if kind in RING_KINDS:
        return _cyclic_rows(header, body, acks_in(frame, header, body))
    if kind in JOIN_KINDS:
        return [_names_row(names)] if (names := decode_names(body)) else list(data_details(body))
    description = describe_message(header, body, maker)
    service = translate(description.service)
    return [Detail(service, description.summary, 0, len(body), children=description.details)]


def _names_row(names: Names) -> Detail:
    labels = translate("name"), translate("vendor"), translate("model")
    rows = tuple(
        Detail(label, value, index * NAME_SIZE, NAME_SIZE)
        for index, (label, value) in enumerate(zip(labels, names, strict=True))
    )
    return Detail(translate("Names"), "", 0, len(rows) * NAME_SIZE, Grade.UNCONFIRMED, rows)


def _cyclic_rows(header: Header, body: bytes, found: FoundAcks | None) -> list[Detail]:
    rows, start, end = [], 0, len(body)
    if found is not None:
        size = ack_list_size(len(found.acks))
        start, end = (size, end) if found.before_data else (0, end - size)
        rows.append(_acks_row(found, 0 if found.before_data else end))
    if start < end:
        words = tuple(_word_rows(header, body[start:end], start))
        size_text = translate("{size}, as little-endian words", size=count_bytes(end - start))
        rows.append(
            Detail(
                translate("Cyclic data"), size_text, start, end - start, Grade.UNCONFIRMED, words
            )
        )
    return sorted(rows, key=lambda row: row.offset)


def _acks_row(found: FoundAcks, start: int) -> Detail:
    entry_size = ack_list_size(1) - ack_list_size(0)
    rows = tuple(
        Detail(
            translate("to node {node}", node=ack.node),
            listed((f"SEQ {ack.seq}", f"TCD {ack.tcd}", translate(ack_status_name(ack.status)))),
            start + ack_list_size(index),
            entry_size,
        )
        for index, ack in enumerate(found.acks)
    )
    return Detail(
        translate("ACKs"), str(len(rows)), start, ack_list_size(len(rows)), Grade.UNCONFIRMED, rows
    )


def _word_rows(header: Header, data: bytes, start: int) -> Iterator[Detail]:
    """Labelled by address, taking every earlier block of the turn to be full."""
    words_before = max(0, header.cbn - 1) * MAX_DATA_BYTES // 2
    offset = 0
    for number, area in enumerate(areas_of(header), 1):
        address = area.address + words_before
        words_before = max(0, words_before - area.size)
        while address < area.end and offset < len(data):
            row = data[offset : offset + 2 * min(_WORDS_A_ROW, area.end - address)]
            words = " ".join(hex_items(row, in_words=True))
            yield Detail(word_label(number, address), words, start + offset, len(row))
            offset += len(row)
            address += _WORDS_A_ROW
    yield from data_details(
        data[offset:], offset=start + offset, label=translate("beyond the areas")
    )


def _shifted(row: Detail, by: int) -> Detail:
    children = tuple(_shifted(child, by) for child in row.children)
    return replace(row, offset=row.offset + by, children=children)
