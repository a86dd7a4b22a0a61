"""The `can.*` fields, under the names that Wireshark gives them."""

from collections.abc import Callable

from analyzer.devicenet.fields.dissection import CanDissection, dissect_alone, is_can
from analyzer.filters.field import Binder, Context, FieldType, FilterField, Values
from analyzer.model import Packet, Text
from dissectors.can import ERROR, EXTENDED, REMOTE
from dissectors.can_errors import ERROR_FLAGS, ErrorFlag

CanReader = Callable[[CanDissection], Values]


def on_can(read: CanReader) -> Binder:
    """All CAN packets are of one shape: what they mean lies in the context."""

    def read_packet(packet: Packet, context: Context) -> Values:
        each = context.dissection or dissect_alone(packet)
        return read(each) if each else ()

    return lambda each: read_packet if is_can(each.packet) else ()


def _flag(name: str, meaning: Text, bit: int) -> FilterField:
    bind = on_can(lambda each: (int(bool(each.can.can_id & bit)),))
    return FilterField(f"can.flags.{name}", FieldType.FLAG, meaning, bind)


def _error_flag(flag: ErrorFlag) -> FilterField:
    bind = on_can(lambda each: () if (value := flag.read(each.can)) is None else (int(value),))
    meaning = Text("error frame: {error}", error=flag.meaning)
    return FilterField(f"can.err.{flag.name}", FieldType.FLAG, meaning, bind)


def _data(each: CanDissection) -> Values:
    return (each.can.data,) if each.can.data and not each.can.is_error else ()


def _protocols(each: CanDissection) -> Values:
    outer = {113: "sll:", 276: "sll:", 252: "exported_pdu:"}.get(each.packet[2].link_type, "")
    inner = ":devicenet" if each.clues else ":data" * len(_data(each))
    return (f"{outer}can{inner}",)


def _malformed(each: CanDissection) -> Values:
    frame, is_whole = each.frame, len(each.can.data) == each.can.length  # else the capture cut it
    return (each.can.data,) if frame and frame.is_short and is_whole else ()


CAN_FIELDS = (
    FilterField(
        "can",
        FieldType.PROTOCOL,
        Text("CAN header and data"),
        on_can(lambda each: (each.packet[3][each.can.start :],)),
    ),
    FilterField(
        "can.bus",
        FieldType.TEXT,
        Text("the channel, such as can0"),
        on_can(lambda each: (each.bus,)),
    ),
    FilterField(
        "can.id",
        FieldType.NUMBER,
        Text("CAN identifier; an error frame has none"),
        on_can(lambda each: () if each.can.is_error else (each.can.identifier,)),
        hex=True,
    ),
    FilterField(
        "can.len",
        FieldType.NUMBER,
        Text("bytes of data"),
        on_can(lambda each: (each.can.length,)),
        bits=8,
    ),
    FilterField("can.data", FieldType.BYTES, Text("the frame's data"), on_can(_data)),
    _flag("xtd", Text("1 for a 29-bit identifier"), EXTENDED),
    _flag("rtr", Text("1 for a remote frame"), REMOTE),
    _flag("err", Text("1 for an error frame"), ERROR),
    FilterField(
        "can.flags.fd",
        FieldType.FLAG,
        Text("1 for CAN FD"),
        on_can(lambda each: (int(each.can.is_fd),)),
    ),
    *map(_error_flag, ERROR_FLAGS),
)

SHARED_FIELDS: dict[str, Binder] = {
    "frame.protocols": on_can(_protocols),
    "_ws.malformed": on_can(_malformed),
    "data": on_can(_data),
    "data.data": on_can(_data),
    "data.len": on_can(lambda each: tuple(map(len, _data(each)))),
}
"""What these fields, which every protocol has, are for a CAN packet."""
