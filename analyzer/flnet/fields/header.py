"""The `flnet.*` fields. Those of the header are made from its one description."""

import re
from collections.abc import Callable
from dataclasses import replace

from analyzer.filters.field import (
    Binder,
    Context,
    FieldType,
    FilterField,
    Reader,
    Values,
    bytes_between,
    number_at,
)
from analyzer.flnet.model.dissection import Dissection
from analyzer.flnet.rules.catalogue import RULES
from analyzer.model import Packet, Text
from dissectors.flnet import status
from dissectors.flnet.acks import ACK_STATUS_NAMES
from dissectors.flnet.codes import RESPONSE_OFFSET, RESULT_NAMES, SERVICE_NAMES, Tcd, name_of
from dissectors.flnet.frame import Frame, acks_in_block, may_hold_acks
from dissectors.flnet.header import EVERYONE, FIELDS, MAGIC, Field, Header
from dissectors.flnet.names import decode_names
from dissectors.grade import Grade

_TCD_NAMES = {
    int(tcd): name_of(tcd) for tcd in (*Tcd, *(tcd + RESPONSE_OFFSET for tcd in SERVICE_NAMES))
}
_HEADER_NAMES = {
    "h_type": {int.from_bytes(MAGIC): MAGIC.decode()},
    "tcd": _TCD_NAMES,
    "m_rlt": RESULT_NAMES,
}
_OUTSIDE_THE_SHAPE = ("seq", "rct")


def _in_frame(bind: Callable[[Frame, Header], Values | Reader]) -> Binder:
    def bind_frame(each: Dissection) -> Values | Reader:
        frame = each.frame
        return bind(frame, frame.header) if frame and frame.header else ()

    return bind_frame


def _header_row(index: int, field: Field) -> FilterField:
    def bind(frame: Frame, header: Header) -> Values | Reader:
        if field.name in _OUTSIDE_THE_SHAPE:
            return number_at(frame.start + field.offset, field.size)
        value = header[index]
        return (int.from_bytes(value) if isinstance(value, bytes) else value,)

    return FilterField(
        f"flnet.{field.name}",
        FieldType.NUMBER,
        Text(field.meaning),
        _in_frame(bind),
        field.grade,
        8 * field.size,
        field.hex,
        _HEADER_NAMES.get(field.name, {}),
    )


def _flag(word: str, name: str, bit: int, meaning: Text) -> FilterField:
    bind = _in_frame(lambda _, header: (int(bool(getattr(header, word) & bit)),))
    return FilterField(f"flnet.{word}.{name}", FieldType.FLAG, meaning, bind)


def _name(name: str, meaning: Text) -> FilterField:
    def bind(frame: Frame, header: Header) -> Values | Reader:
        def read(packet: Packet, _: Context) -> Values:
            names = decode_names(packet[3][frame.data_start : frame.end])
            return (getattr(names, name),) if names else ()

        return read if header.tcd in (Tcd.TRIGGER, Tcd.PARTICIPATION) else ()

    return FilterField(f"flnet.{name}", FieldType.TEXT, meaning, _in_frame(bind), Grade.UNCONFIRMED)


def _ack(
    name: str, meaning: Text, bits: int, names: dict[int, str] | None = None, hex: bool = False
) -> FilterField:
    def bind(frame: Frame, header: Header) -> Values | Reader:
        size = frame.end - frame.data_start
        if header.tcd not in (Tcd.TOKEN, Tcd.CYCLIC) or not may_hold_acks(header, size):
            return ()

        def read(packet: Packet, _: Context) -> Values:
            body = packet[3][frame.data_start : frame.end]
            found = acks_in_block(header, body) if len(body) == size else None
            return tuple(getattr(ack, name) for ack in found.acks) if found else ()

        return read

    return FilterField(
        f"flnet.ack.{name}",
        FieldType.NUMBER,
        meaning,
        _in_frame(bind),
        Grade.UNCONFIRMED,
        bits,
        hex,
        names or {},
        repeats=True,
    )


_FIELDS = (
    FilterField(
        "flnet",
        FieldType.PROTOCOL,
        Text("FL-net header and data"),
        lambda each: bytes_between(each.frame.start, each.frame.end) if each.frame else (),
    ),
    FilterField(
        "flnet.network",
        FieldType.TEXT,
        Text("the network's id, such as 192.168.250.0/24"),
        lambda each: (each.network,) if each.network else (),
    ),
    FilterField(
        "flnet.src",
        FieldType.NUMBER,
        Text("sending node"),
        lambda each: (each.frame.sender(each.data),) if each.frame else (),
        bits=8,
    ),
    FilterField(
        "flnet.dst",
        FieldType.NUMBER,
        Text("addressed node; in a token, the next holder"),
        _in_frame(lambda _, header: (header.dst,)),
        bits=8,
        names={EVERYONE: "all"},
    ),
    FilterField(
        "flnet.node",
        FieldType.NUMBER,
        Text("sending and addressed node"),
        _in_frame(lambda _, header: (header.src, header.dst)),
        bits=8,
        names={EVERYONE: "all"},
        repeats=True,
    ),
    *(_header_row(index, field) for index, field in enumerate(FIELDS)),
    _flag("uls", "run", status.ULS_RUN, Text("1 for RUN, 0 for STOP")),
    _flag("uls", "alarm", status.ULS_ALARM, Text("the controller's ALARM bit")),
    _flag("uls", "warning", status.ULS_WARNING, Text("the controller's WARNING bit")),
    FilterField(
        "flnet.uls.code",
        FieldType.NUMBER,
        Text("the controller's error code"),
        _in_frame(lambda _, header: (header.uls & status.ULS_CODE,)),
        bits=12,
        hex=True,
    ),
    _flag("lks", "signal_error", status.LKS_SIGNAL_ERROR, Text("upper-layer signal error")),
    _flag("lks", "valid", status.LKS_DATA_VALID, Text("the cyclic data is valid")),
    _flag("lks", "configured", status.LKS_CONFIGURED, Text("common memory is configured")),
    _flag("lks", "overlap", status.LKS_OVERLAP, Text("the node found an address overlap")),
    _name("name", Text("node name, in a joining frame")),
    _name("vendor", Text("vendor, in a joining frame")),
    _name("model", Text("model, in a joining frame")),
    _ack("tcd", Text("code of the acknowledged message"), 16, _TCD_NAMES),
    _ack("status", Text("ACK status"), 16, ACK_STATUS_NAMES),
    _ack("node", Text("sender of the acknowledged message"), 8),
    _ack("v_seq", Text("V_SEQ of the acknowledged message"), 32, hex=True),
    _ack("seq", Text("SEQ of the acknowledged message"), 32),
    FilterField(
        "flnet.data",
        FieldType.BYTES,
        Text("all that follows the 64-byte header"),
        _in_frame(lambda frame, _: bytes_between(frame.data_start, frame.end)),
    ),
    FilterField(
        "flnet.data_len",
        FieldType.NUMBER,
        Text("bytes sent after the 64-byte header"),
        _in_frame(lambda frame, _: (frame.end - frame.data_start,)),
        bits=16,
    ),
    FilterField(
        "flnet.finding",
        FieldType.TEXT,
        Text("id of a rule that applied at this frame"),
        lambda _: lambda _, context: tuple(context.findings),
        choices=tuple(RULES),
        repeats=True,
        reads_findings=True,
    ),
)
_BEYOND_THE_HEADER = re.compile(r"flnet(\.(name|vendor|model|data|finding|ack\..*))?")
FLNET_FIELDS = tuple(
    each if _BEYOND_THE_HEADER.fullmatch(each.name) else replace(each, is_in_header=True)
    for each in _FIELDS
)
