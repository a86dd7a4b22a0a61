"""The header layer. It picks the layers behind it, and fills in what follows from them."""
# ruff: noqa: RUF012  (Scapy declares fields_desc a class variable)

import struct
from collections.abc import Callable
from typing import Any

from scapy.config import conf
from scapy.fields import AnyField, StrFixedLenField
from scapy.layers.inet import UDP
from scapy.packet import Packet, Raw

from dissectors.flnet.codes import (
    RESPONSE_OFFSET,
    RESULT_NAMES,
    SERVICE_NAMES,
    SOURCE_PORT,
    VERSION3_REQUESTS,
    Kind,
    Tcd,
    kind_of,
    name_of,
    port_for,
)
from dissectors.flnet.describe import describe_message
from dissectors.flnet.dialects import PAIRED_CODES
from dissectors.flnet.header import (
    EVERYONE,
    FIELD_BY_NAME,
    FIELDS,
    HEADER_SIZE,
    MAGIC,
    Field,
    Header,
    decode_header,
)
from dissectors.flnet.layers.body import Part, _Body, _Message
from dissectors.flnet.layers.dispatch import split_message
from dissectors.flnet.layers.fields import (
    NumberField,
    as_address,
    as_tcd,
    as_uls,
    in_hex,
    with_name,
)
from dissectors.flnet.layers.ring import split_block, split_joining
from dissectors.flnet.layers.sharp import SharpCommand, SharpResponse
from dissectors.flnet.wording import as_lks
from dissectors.language import in_english

_LENGTH_FIELDS = (FIELD_BY_NAME["tfl"], FIELD_BY_NAME["bsize"])

_DEFAULTS: dict[str, Any] = {
    **Header(tcd=Tcd.TOKEN.value, cbn=1, tbn=1, tw=50)._asdict(),
    **{field.name: None for field in _LENGTH_FIELDS},
}

_RENDERERS: dict[str, Callable[[int], str]] = {
    "sa": as_address,
    "da": as_address,
    "uls": as_uls,
    "mft": lambda mft: f"{mft} ({mft / 10} ms)",
    "m_rlt": with_name(RESULT_NAMES),
    "tcd": as_tcd,
    "lks": as_lks,
    "tw": "{} ms".format,
    "rct": "{} ms".format,
}

_RING_SPLITTERS: dict[Kind, Callable[[Header, bytes], list[Part]]] = {
    Kind.TOKEN: split_block,
    Kind.CYCLIC: split_block,
    Kind.TRIGGER: split_joining,
    Kind.PARTICIPATION: split_joining,
}


def _scapy_field(field: Field) -> AnyField:
    default = _DEFAULTS[field.name]
    if isinstance(default, bytes):
        return StrFixedLenField(field.name, default, length=field.size)
    render = _RENDERERS.get(field.name, in_hex(field.size) if field.hex else str)
    return NumberField(field.name, default, field.struct_code, render)


def _is_response(tcd: int) -> bool:
    request = tcd - RESPONSE_OFFSET
    return request in SERVICE_NAMES or request in VERSION3_REQUESTS or request in PAIRED_CODES


def _printable(text: str) -> str:
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


class FLnetShort(Raw):
    """A frame that opens with FACN but ends inside its header."""

    name = "FL-net short frame"

    def mysummary(self) -> str:
        return f"FL-net short frame: {len(self.load)} of {HEADER_SIZE} header bytes"


class FLnet(Packet):
    """The 64-byte header."""

    name = "FL-net"
    fields_desc = [_scapy_field(field) for field in FIELDS]

    @classmethod
    def dispatch_hook(cls, _pkt: bytes = b"", *args: Any, **kwargs: Any) -> type[Packet]:
        if not _pkt:
            return cls
        if not _pkt.startswith(MAGIC):
            return conf.raw_layer
        return cls if len(_pkt) >= HEADER_SIZE else FLnetShort

    def to_header(self) -> Header:
        """The header as the plain decoders take it, with its lengths worked out."""
        return decode_header(self.do_build())

    def do_dissect_payload(self, s: bytes) -> None:
        bound_by_user = self.guess_payload_class(s) is not conf.raw_layer
        if bound_by_user or self.stop_dissection_after is FLnet:
            super().do_dissect_payload(s)
            return
        # Scapy's own way would give no layer to a body without bytes, such as a bare token.
        header = decode_header(self.original)
        split = _RING_SPLITTERS.get(kind_of(header.tcd), split_message)
        for layer, part in split(header, s):
            if part or layer is not Raw:
                self.add_payload(layer(part, _internal=1))

    def post_build(self, pkt: bytes, pay: bytes) -> bytes:
        frame = bytearray(pkt + pay)
        for field in _LENGTH_FIELDS:
            if self.getfieldval(field.name) is None:
                frame[field.offset : field.offset + field.size] = len(frame).to_bytes(field.size)
        return bytes(frame)

    @in_english()
    def mysummary(self) -> str:
        frame = self.do_build()
        header = decode_header(frame)
        title = name_of(header.tcd)
        if kind_of(header.tcd) in _RING_SPLITTERS:
            contents = ", ".join(filter(None, (body.brief() for body in self._bodies())))
        else:
            maker = self.payload.maker if isinstance(self.payload, _Message) else None
            description = describe_message(header, frame[HEADER_SIZE:], maker)
            title = description.service if maker else title
            contents = _printable(description.summary)
        if header.tcd == Tcd.CYCLIC and header.tbn > 1:
            title += f" {header.cbn}/{header.tbn}"
        return f"FL-net {header.src} > {header.dst} {title}" + (f": {contents}" if contents else "")

    def hashret(self) -> bytes:
        # SEQ is of no use: a response may count in its own sender's sequence.
        header = self.to_header()
        if _is_response(header.tcd):
            return struct.pack(">BH", header.dst, header.tcd - RESPONSE_OFFSET)
        return struct.pack(">BH", header.src, header.tcd)

    def answers(self, other: Packet) -> bool:
        if not isinstance(other, FLnet) or self.hashret() != other.hashret():
            return False
        response, request = self.to_header(), other.to_header()
        if response.tcd <= request.tcd or request.dst not in (response.src, EVERYONE):
            return False
        if isinstance(self.payload, SharpResponse) and isinstance(other.payload, SharpCommand):
            return self.payload.answers(other.payload)
        return True

    # Scapy's bindings are fixed values between neighbours. The UDP port follows from the TCD,
    # which follows from a layer further up, so each change to the stack works them out again.

    def add_payload(self, payload: Packet | bytes) -> None:
        super().add_payload(payload)
        for body in self._bodies():
            self.overloaded_fields = self.overloaded_fields | body.header_defaults()
        self._offer_ports()

    def add_underlayer(self, underlayer: Packet) -> None:
        super().add_underlayer(underlayer)
        self._offer_ports()

    def setfieldval(self, attr: str, val: Any) -> None:
        super().setfieldval(attr, val)
        self._offer_ports()

    def _offer_ports(self) -> None:
        tcd = self.getfieldval("tcd")
        dport = port_for(tcd if isinstance(tcd, int) else Tcd.TOKEN)
        ports = {"sport": SOURCE_PORT, "dport": dport}
        self.overload_fields = {UDP: ports}
        # A copy of this layer still points at the original's UDP layer.
        if isinstance(self.underlayer, UDP) and self.underlayer.payload is self:
            self.underlayer.overloaded_fields = ports

    def _bodies(self) -> list[_Body]:
        return [layer for layer in self.iterpayloads() if isinstance(layer, _Body)]
