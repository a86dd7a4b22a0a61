"""A packet's field tree. Each row knows its bytes; offsets count from the start of the packet."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import tzinfo

from analyzer.model.memory import Area, word_label
from analyzer.model.text import time_of_day, to_datetime
from analyzer.query.fields import Dissection
from analyzer.report.packet_summary import JOIN_KINDS, RING_KINDS, acks_in
from dissectors.flnet.acks import ACK_STATUS_NAMES, FoundAcks, ack_list_size
from dissectors.flnet.codes import RESULT_NAMES, kind_of, name_of
from dissectors.flnet.describe import Detail, describe_message
from dissectors.flnet.describe.tree import data_details
from dissectors.flnet.dialects import Maker
from dissectors.flnet.frame import Frame
from dissectors.flnet.header import EVERYONE, FIELDS, HEADER_SIZE, MAX_DATA_BYTES, Field, Header
from dissectors.flnet.names import NAME_SIZE, Names, decode_names
from dissectors.flnet.status import ULS_CODE, lks_flags, uls_states
from dissectors.flnet.wording import counted, hex_items
from dissectors.grade import Grade
from dissectors.inet import UDP, UDP_HEADER_SIZE, ip_text
from dissectors.link import link_name, mac_text

_WORDS_A_ROW = 8


def _node_of(address: int) -> str:
    return "everyone" if address & 0xFF == EVERYONE else f"node {address & 0xFF}"


def _uls(value: int) -> str:
    code = [f"error code 0x{value & ULS_CODE:03x}"] if value & ULS_CODE else []
    return ", ".join([*uls_states(value), *code])


_READINGS: dict[str, Callable[[int], str]] = {
    "sa": _node_of,
    "da": _node_of,
    "uls": _uls,
    "mft": lambda value: f"{value / 10:.1f} ms",
    "m_rlt": lambda value: RESULT_NAMES.get(value, "unknown"),
    "tcd": name_of,
    "lks": lambda value: ", ".join(lks_flags(value)) or "no flags",
    "tw": lambda _: "ms",
    "rct": lambda _: "ms",
}


def field_tree(dissection: Dissection, maker: Maker | None, zone: tzinfo | None) -> list[Detail]:
    tree = [_frame_row(dissection, zone), *_envelope_rows(dissection)]
    frame = dissection.frame
    if frame is None:
        return tree
    if frame.header is None:
        raw = dissection.data[frame.start : frame.end]
        rows = data_details(raw, offset=frame.start)
        return [*tree, Detail("FL-net", "no whole header", frame.start, len(raw), children=rows)]
    header = frame.header
    rows = tuple(_field_row(field, getattr(header, field.name), frame.start) for field in FIELDS)
    tree.append(Detail("FL-net", name_of(header.tcd), frame.start, HEADER_SIZE, children=rows))
    body_rows = _body_rows(frame, header, dissection.body, maker)
    return [*tree, *(_shifted(row, frame.data_start) for row in body_rows)]


def _frame_row(dissection: Dissection, zone: tzinfo | None) -> Detail:
    number, time, _, data, wire_length, _ = dissection.packet
    day = f"{to_datetime(time, zone):%Y-%m-%d}"
    value = f"{day} {time_of_day(time, zone, 9)}, {counted(wire_length, 'byte')}"
    if len(data) < wire_length:
        value += f", {len(data)} captured"
    return Detail(f"Frame {number}", value, 0, len(data))


def _envelope_rows(dissection: Dissection) -> Iterator[Detail]:
    link, ip, transport = dissection.envelope
    if link is None:
        return
    macs = " > ".join(mac_text(mac) for mac in (link.src_mac, link.dst_mac) if mac)
    facts = [macs, *(f"VLAN {vlan}" for vlan in link.vlans), f"type 0x{link.ethertype:04x}"]
    name = link_name(dissection.packet[2].link_type) or ""
    yield Detail(name, ", ".join(filter(None, facts)), 0, link.end)
    if ip is None:
        return
    value = f"{ip_text(ip.src)} > {ip_text(ip.dst)}, id {ip.id}, TTL {ip.ttl}"
    yield Detail(
        "IPv4", value + (", fragment" if ip.fragmented else ""), link.end, ip.end - link.end
    )
    if transport is not None:
        name = "UDP" if ip.protocol == UDP else "TCP"
        yield Detail(name, f"{transport.src_port} > {transport.dst_port}", ip.end, UDP_HEADER_SIZE)


def _field_row(field: Field, value: int | bytes, start: int) -> Detail:
    if isinstance(value, bytes):
        text = value.decode("ascii", errors="replace")
    else:
        text = f"0x{value:0{2 * field.size}x}" if field.hex else str(value)
        if reading := _READINGS.get(field.name):
            meaning = reading(value)
            text += " ms" if meaning == "ms" else f" ({meaning})"
    label = f"{field.name.upper()} ({field.meaning})"
    return Detail(label, text, start + field.offset, field.size, field.grade)


def _body_rows(frame: Frame, header: Header, body: bytes, maker: Maker | None) -> list[Detail]:
    kind = kind_of(header.tcd)
    if kind in RING_KINDS:
        return _cyclic_rows(header, body, acks_in(frame, header, body))
    if kind in JOIN_KINDS:
        return [_names_row(names)] if (names := decode_names(body)) else list(data_details(body))
    description = describe_message(header, body, maker)
    return [
        Detail(description.service, description.summary, 0, len(body), children=description.details)
    ]


def _names_row(names: Names) -> Detail:
    rows = tuple(
        Detail(label, value, index * NAME_SIZE, NAME_SIZE)
        for index, (label, value) in enumerate(names._asdict().items())
    )
    return Detail("Names", "", 0, len(rows) * NAME_SIZE, Grade.UNCONFIRMED, rows)


def _cyclic_rows(header: Header, body: bytes, found: FoundAcks | None) -> list[Detail]:
    rows, start, end = [], 0, len(body)
    if found is not None:
        size = ack_list_size(len(found.acks))
        start, end = (size, end) if found.before_data else (0, end - size)
        rows.append(_acks_row(found, 0 if found.before_data else end))
    if start < end:
        words = tuple(_word_rows(header, body[start:end], start))
        size_text = f"{counted(end - start, 'byte')}, as little-endian words"
        rows.append(Detail("Cyclic data", size_text, start, end - start, Grade.UNCONFIRMED, words))
    return sorted(rows, key=lambda row: row.offset)


def _acks_row(found: FoundAcks, start: int) -> Detail:
    entry_size = ack_list_size(1) - ack_list_size(0)
    rows = tuple(
        Detail(
            f"to node {ack.node}",
            f"SEQ {ack.seq}, TCD {ack.tcd}, {ACK_STATUS_NAMES.get(ack.status, ack.status)}",
            start + ack_list_size(index),
            entry_size,
        )
        for index, ack in enumerate(found.acks)
    )
    return Detail("ACKs", str(len(rows)), start, ack_list_size(len(rows)), Grade.UNCONFIRMED, rows)


def _word_rows(header: Header, data: bytes, start: int) -> Iterator[Detail]:
    """Labelled by address, taking every earlier block of the turn to be full."""
    words_before = max(0, header.cbn - 1) * MAX_DATA_BYTES // 2
    areas = Area(header.c_ad1, header.c_sz1), Area(header.c_ad2, header.c_sz2)
    offset = 0
    for number, area in enumerate(areas, 1):
        address = area.address + words_before
        words_before = max(0, words_before - area.size)
        while address < area.end and offset < len(data):
            row = data[offset : offset + 2 * min(_WORDS_A_ROW, area.end - address)]
            words = " ".join(hex_items(row, in_words=True))
            yield Detail(word_label(number, address), words, start + offset, len(row))
            offset += len(row)
            address += _WORDS_A_ROW
    yield from data_details(data[offset:], offset=start + offset, label="beyond the areas")


def _shifted(row: Detail, by: int) -> Detail:
    children = tuple(_shifted(child, by) for child in row.children)
    return replace(row, offset=row.offset + by, children=children)
