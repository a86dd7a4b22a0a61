"""The layers of the ring's own frames: token, cyclic data, ACKs, trigger and participation."""
# ruff: noqa: RUF012  (Scapy declares fields_desc a class variable)

from scapy.fields import ByteField, FieldLenField, PacketListField, XShortField, XStrField
from scapy.packet import Packet, Raw

from dissectors.flnet.acks import ACK_DELIVERED, ACK_STATUS_NAMES, ack_list_size
from dissectors.flnet.codes import Tcd
from dissectors.flnet.frame import acks_in_block
from dissectors.flnet.header import EVERYONE, Header, node_address
from dissectors.flnet.layers.body import Part, _Body
from dissectors.flnet.layers.fields import (
    NameField,
    NumberField,
    as_address,
    as_tcd,
    in_hex,
    with_name,
)
from dissectors.flnet.names import JOIN_EXTENSION_SIZE
from dissectors.wording import count_bytes


class FLnetAck(Packet):
    """One acknowledgement. `address` is the sender of the message that it acknowledges."""

    name = "FL-net ACK"
    fields_desc = [
        NumberField("tcd", 0, "H", as_tcd),
        NumberField("status", ACK_DELIVERED, "H", with_name(ACK_STATUS_NAMES)),
        NumberField("address", 0, "I", as_address),
        NumberField("v_seq", 0, "I", in_hex(4)),
        NumberField("seq", 0, "I"),
    ]

    def extract_padding(self, s: bytes) -> tuple[bytes, bytes]:
        return b"", s


class FLnetAcks(_Body):
    """The ACK list of a last cyclic block. It stands before or behind the block's data."""

    name = "FL-net ACK list (unconfirmed layout)"
    fields_desc = [
        ByteField("version", 0),
        FieldLenField("count", None, fmt="B", count_of="acks"),
        XShortField("reserved", 0),
        PacketListField("acks", [], FLnetAck, count_from=lambda layer: layer.count),
    ]

    def brief(self) -> str:
        return "1 ACK" if len(self.acks) == 1 else f"{len(self.acks)} ACKs"


class _Block(_Body):
    fields_desc = [XStrField("data", b"")]

    def brief(self) -> str:
        return count_bytes(len(self.data)) if self.data else ""


class FLnetToken(_Block):
    """The token. In attached mode it carries the sender's last block of cyclic data."""

    name = "FL-net token"
    transaction_code = Tcd.TOKEN


class FLnetCyclic(_Block):
    name = "FL-net cyclic data"
    transaction_code = Tcd.CYCLIC


class _Joining(_Body):
    fields_desc = [
        NameField("node_name"),
        NameField("vendor"),
        NameField("model"),
        XShortField("reserved", 0),
    ]

    def header_defaults(self) -> dict[str, int]:
        return super().header_defaults() | {"da": node_address(EVERYONE)}

    def brief(self) -> str:
        return f"name {self.node_name!r}, vendor {self.vendor!r}, model {self.model!r}"


class FLnetTrigger(_Joining):
    name = "FL-net trigger (unconfirmed layout)"
    transaction_code = Tcd.TRIGGER


class FLnetParticipation(_Joining):
    name = "FL-net participation request (unconfirmed layout)"
    transaction_code = Tcd.PARTICIPATION


def split_block(header: Header, data: bytes) -> list[Part]:
    """Part a token or cyclic frame into its data and its ACK list, if it has one."""
    block = FLnetToken if header.tcd == Tcd.TOKEN else FLnetCyclic
    found = acks_in_block(header, data)
    if found is None:
        return [(block, data)]
    size = ack_list_size(len(found.acks))
    if found.before_data:
        return [(FLnetAcks, data[:size]), (block, data[size:])]
    return [(block, data[:-size]), (FLnetAcks, data[-size:])]


def split_joining(header: Header, data: bytes) -> list[Part]:
    if len(data) < JOIN_EXTENSION_SIZE:
        return [(Raw, data)]
    layer = FLnetTrigger if header.tcd == Tcd.TRIGGER else FLnetParticipation
    return [(layer, data[:JOIN_EXTENSION_SIZE]), (Raw, data[JOIN_EXTENSION_SIZE:])]
