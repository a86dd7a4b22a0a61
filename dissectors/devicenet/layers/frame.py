"""A CAN frame whose data is DeviceNet's layers."""

from collections.abc import Iterable
from typing import Any, Self

from scapy.config import conf
from scapy.fields import LenField
from scapy.layers.can import CAN
from scapy.layers.l2 import CookedLinux
from scapy.packet import Packet, bind_bottom_up, bind_top_down, split_bottom_up

from dissectors.can import HEADER_BYTES, SOCKETCAN
from dissectors.devicenet import table
from dissectors.devicenet.bodies import Request
from dissectors.devicenet.codes import Service
from dissectors.devicenet.describe import summarize_frame
from dissectors.devicenet.explicit import decode_body
from dissectors.devicenet.frame import Clues, Frame, decode_frame
from dissectors.devicenet.identifiers import IDENTIFIERS, BodyFormat, Usage
from dissectors.devicenet.layers.parts import DeviceNetData, layer_for
from dissectors.devicenet.wire import Part
from dissectors.language import in_english

_COOKED_CAN = 12
_NO_USAGE = Usage()


class DeviceNet(CAN):
    """Scapy's CAN layer, but the layers above it take the place of its `data`."""

    __slots__ = ["clues"]
    name = "DeviceNet"
    match_subclass = True
    fields_desc = [  # noqa: RUF012
        LenField("length", None, "B") if field.name == "length" else field
        for field in CAN.fields_desc
        if field.name != "data"
    ]

    def __init__(self, *args: Any, clues: Clues | None = None, **kwargs: Any) -> None:
        self.clues = clues
        super().__init__(*args, **kwargs)

    @classmethod
    def dispatch_hook(cls, _pkt: bytes | None = None, *args: Any, **kwargs: Any) -> type[Packet]:
        """Whatever DeviceNet never sends stays Scapy's own CAN."""
        if not _pkt:
            return cls
        order: Any = "little" if conf.contribs["CAN"]["swap-bytes"] else "big"
        is_ours = len(_pkt) >= HEADER_BYTES and int.from_bytes(_pkt[:4], order) < len(IDENTIFIERS)
        layer = CAN.dispatch_hook(_pkt)
        return cls if is_ours and layer is CAN else layer

    @classmethod
    def from_can(
        cls, can: Packet, usage: Usage = _NO_USAGE, request: "DeviceNet | None" = None
    ) -> Packet:
        """With what the frame cannot show. A frame that is not DeviceNet's is returned as it is."""
        raw = bytes(can)
        if cls.dispatch_hook(raw) is not cls:
            return can
        made = cls(raw, clues=Clues(usage, asked=request._request() if request else None))
        made.time, made.sniffed_on = can.time, can.sniffed_on
        return made

    def to_can(self) -> CAN:
        can = CAN(bytes(self))
        can.time = self.time
        return can

    def to_frame(self) -> Frame | None:
        """What the plain decoder makes of it."""
        can = self.to_can()
        return decode_frame(int(can.flags) << 29 | can.identifier, can.data, self._clues())

    def copy(self) -> Self:
        clone = super().copy()
        clone.clues = self.clues
        return clone

    def clone_with(self, payload: Any = None, **kargs: Any) -> Any:
        clone = super().clone_with(payload, **kargs)
        clone.clues = self.clues
        return clone

    def extract_padding(self, p: bytes) -> tuple[bytes, bytes | None]:
        return p[: self.length], super().extract_padding(p[self.length :])[1]

    def do_dissect_payload(self, s: bytes) -> None:
        frame = decode_frame(self.identifier, s, self.clues or Clues())
        parts = list(frame.parts) if frame else []
        if frame and frame.body and not frame.is_fragment:
            parts += [Part(each.layout, each.start + 1, each.end + 1) for each in frame.body.parts]
        for layer in _layers_of(parts, s):
            self.add_payload(layer)

    @in_english()
    def mysummary(self) -> str:
        frame = self.to_frame()
        if frame is None:
            return ""
        source, destination = ("?" if node is None else node for node in (frame.src, frame.dst))
        line = summarize_frame(frame)
        safe = line if line.isprintable() else line.encode("unicode_escape").decode()
        return f"DeviceNet {source} > {'all' if frame.is_for_all else destination} {safe}"

    def summary(self, intern: int = 0) -> str:
        return self.mysummary() or super().summary(intern)

    def hashret(self) -> bytes:
        return b"DeviceNet"

    def answers(self, other: Packet) -> bool:
        """An explicit response, by its two nodes, its transaction id and its service."""
        ours, theirs = self.to_frame(), other.to_frame() if isinstance(other, DeviceNet) else None
        if not (ours and theirs and ours.body and theirs.body):
            return False
        asked = theirs.body.number(table.SERVICE.name)
        return (
            (ours.body.is_response, theirs.body.is_response) == (True, False)
            and (ours.src, ours.dst) == (theirs.dst, theirs.src)
            and ours.number(table.XID.name) == theirs.number(table.XID.name)
            and ours.body.number(table.SERVICE.name) in (asked, Service.ERROR)
        )

    def _request(self) -> Request | None:
        frame = self.to_frame()
        return frame.body.request if frame and frame.body else None

    def _clues(self) -> Clues:
        """A frame that was built shows its usage by its layers."""
        if self.clues:
            return self.clues
        layouts = [getattr(layer, "layout", ()) for layer in self.layers()[1:]]
        paths = {**table.PATHS, BodyFormat.PATH: table.CIP_PATH}
        formats = (BodyFormat(code) for code, path in paths.items() if path in layouts)
        body_format = next(formats, _NO_USAGE.body_format)
        is_explicit = table.HEADER in layouts
        return Clues(Usage(is_explicit, body_format, not is_explicit and table.FRAGMENT in layouts))


def dissect_message(
    body: bytes, body_format: int = 0, request: DeviceNet | None = None
) -> Packet | None:
    """The layers of an explicit message whose fragments were joined, from its service on."""
    asked = request._request() if request else None
    layers = _layers_of(decode_body(body, body_format, asked=asked).parts, body)
    for layer in layers[1:]:
        layers[0].add_payload(layer)
    return layers[0] if layers else None


def _layers_of(parts: Iterable[Part], data: bytes) -> list[Packet]:
    layers: list[Packet] = []
    end = 0
    for layout, start, end in parts:
        layers.append(layer_for(layout)(data[start:end]))
    return [*layers, DeviceNetData(data[end:])] if data[end:] else layers


def bind_to_can() -> None:
    """From now on Scapy reads the CAN frames of a capture as DeviceNet, where they can be.

    Nothing in a frame tells DeviceNet from CANopen, so the import does not do this.
    """
    conf.l2types.register_num2layer(SOCKETCAN, DeviceNet)
    for layer in (CAN, DeviceNet):
        split_bottom_up(CookedLinux, layer, proto=_COOKED_CAN)
    bind_bottom_up(CookedLinux, DeviceNet, proto=_COOKED_CAN)


conf.l2types.register_layer2num(SOCKETCAN, DeviceNet)
bind_top_down(CookedLinux, DeviceNet, proto=_COOKED_CAN)
