"""The layers that make up a frame's data: one for each layout of the field table."""

from typing import Any, ClassVar

from scapy.fields import BitField, Field, StrField
from scapy.packet import Packet, bind_top_down

from dissectors.devicenet import table, wire
from dissectors.devicenet.codes import ObjectClass, Service
from dissectors.devicenet.wire import DATA, Form, Item, Layout, decode_text
from dissectors.language import in_english, translate

_CODES = {8: "B", 16: "<H", 32: "<I", 64: "<Q"}


class _Worded:
    """Shows a number as the field tree does, and takes a code's name for it."""

    row: wire.Field

    def any2i(self, pkt: Packet | None, x: Any) -> Any:
        if isinstance(x, str):
            codes = {name: code for code, name in (self.row.names or {}).items()}
            if x not in codes:
                raise ValueError(f"{self.row.name} has no code named {x!r}")
            return codes[x]
        return x

    @in_english()
    def i2repr(self, pkt: Packet | None, x: Any) -> str:
        # Scapy also lets a field hold None, a list of values or a random value.
        return translate(Item(self.row, x, 0, 0).shown) if isinstance(x, int) else repr(x)


class _Bits(_Worded, BitField):
    def __init__(self, row: wire.Field) -> None:
        self.row = row
        super().__init__(row.name, 0, row.bits)


class _Number(_Worded, Field[Any, int]):
    def __init__(self, row: wire.Field) -> None:
        self.row = row
        super().__init__(row.name, None if row is table.PATH_SIZE else 0, _CODES[row.bits])

    def i2m(self, pkt: Any, x: Any) -> Any:
        return len(pkt.path) if x is None and self.row is table.PATH_SIZE else x or 0


class _Text(StrField):
    """It reads as text, but keeps its bytes, so that any padding survives."""

    def h2i(self, pkt: Packet | None, x: Any) -> Any:
        return x.encode("latin-1") if isinstance(x, str) else x

    def any2i(self, pkt: Packet | None, x: Any) -> Any:
        return self.h2i(pkt, x)

    def i2h(self, pkt: Packet | None, x: Any) -> Any:
        return decode_text(x) if isinstance(x, bytes) else x

    def addfield(self, pkt: Packet, s: bytes, val: Any) -> bytes:
        raw = self.i2m(pkt, self.h2i(pkt, val))
        return s + bytes([len(raw)]) + raw

    def getfield(self, pkt: Packet, s: bytes) -> tuple[bytes, bytes]:
        return s[1 + s[0] :], s[1 : 1 + s[0]]


def _scapy_field(row: wire.Field) -> Any:
    if row.form is Form.BYTES:
        return StrField(row.name, b"")
    if row.form is Form.TEXT:
        return _Text(row.name, b"")
    return _Bits(row) if row.bits < 8 else _Number(row)


class DeviceNetPart(Packet):
    layout: ClassVar[Layout] = ()

    def guess_payload_class(self, payload: bytes) -> type[Packet]:
        return DeviceNetData


_new_class: Any = type(DeviceNetPart)  # Scapy's metaclass
_LAYERS: dict[tuple[tuple[str, int], ...], type[DeviceNetPart]] = {}


def _key(layout: Layout) -> tuple[tuple[str, int], ...]:
    return tuple(row[:2] for row in layout)


def layer_for(layout: Layout) -> type[DeviceNetPart]:
    return _LAYERS[_key(layout)]


def _layer(name: str, layout: Layout) -> type[DeviceNetPart]:
    fields = list(map(_scapy_field, layout))
    body = {"layout": layout, "fields_desc": fields, "__module__": __name__}
    made: type[DeviceNetPart] = _new_class(f"DeviceNet{name}", (DeviceNetPart,), body)
    return _LAYERS.setdefault(_key(layout), made)


DeviceNetData = _layer("Data", (DATA,))
DeviceNetStrobe = _layer("Strobe", (table.STROBE_BITS,))
DeviceNetAddressCheck = _layer("AddressCheck", table.ADDRESS_CHECK)
DeviceNetHeader = _layer("Header", table.HEADER)
DeviceNetFragment = _layer("Fragment", table.FRAGMENT)
DeviceNetAck = _layer("Ack", (table.ACK_STATUS,))
DeviceNetService = _layer("Service", table.SERVICE_BYTE)
DeviceNetPath8x8 = _layer("Path8x8", table.PATHS[0])
DeviceNetPath8x16 = _layer("Path8x16", table.PATHS[1])
DeviceNetPath16x16 = _layer("Path16x16", table.PATHS[2])
DeviceNetPath16x8 = _layer("Path16x8", table.PATHS[3])
DeviceNetCipPath = _layer("CipPath", table.CIP_PATH)
DeviceNetAttribute = _layer("Attribute", (table.ATTRIBUTE,))
DeviceNetOpen = _layer("Open", table.OPEN_REQUEST)
DeviceNetOpened = _layer("Opened", table.OPEN_RESPONSE)
DeviceNetClose = _layer("Close", table.CLOSE_REQUEST)
DeviceNetAllocate = _layer("Allocate", table.ALLOCATE_REQUEST)
DeviceNetAllocated = _layer("Allocated", table.ALLOCATE_RESPONSE)
DeviceNetRelease = _layer("Release", table.RELEASE_REQUEST)
DeviceNetError = _layer("Error", table.ERROR_RESPONSE)
DeviceNetHeartbeat = _layer("Heartbeat", table.HEARTBEAT)
DeviceNetShutdown = _layer("Shutdown", table.SHUTDOWN)
DeviceNetIdentity = _layer("Identity", table.ALL_ATTRIBUTES[ObjectClass.IDENTITY])

VALUE_LAYERS = {
    layout[0].name: _layer(layout[0].name.title().replace("_", ""), layout)
    for layouts in table.ATTRIBUTES.values()
    for layout in layouts.values()
    if len(layout) == 1
}
"""For the values of attributes, by the name of their one field."""


def attribute_value(**one_field: Any) -> DeviceNetPart:
    """The layer that holds an attribute's value, as in `attribute_value(epr=75)`."""
    if len(one_field) != 1 or not one_field.keys() <= VALUE_LAYERS.keys():
        raise ValueError(f"give one of {', '.join(VALUE_LAYERS)}")
    return VALUE_LAYERS[next(iter(one_field))](**one_field)


bind_top_down(DeviceNetHeader, DeviceNetFragment, fragmented=1)
bind_top_down(DeviceNetFragment, DeviceNetAck, fragment_type=3)
for _part, _is_response, _service in (
    (DeviceNetOpen, 0, Service.OPEN),
    (DeviceNetOpened, 1, Service.OPEN),
    (DeviceNetClose, 0, Service.CLOSE),
    (DeviceNetAllocated, 1, Service.ALLOCATE),
    (DeviceNetError, 1, Service.ERROR),
    (DeviceNetHeartbeat, 1, Service.HEARTBEAT),
    (DeviceNetShutdown, 1, Service.SHUTDOWN),
    (DeviceNetIdentity, 1, Service.GET_ALL),
):
    bind_top_down(DeviceNetService, _part, rr=_is_response, service=int(_service))
