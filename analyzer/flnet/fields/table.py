"""The fields of FL-net, and of what lies around it."""

from analyzer.filters.table import FieldTable
from analyzer.flnet.fields.envelope import ENVELOPE_FIELDS, FRAME_FIELDS
from analyzer.flnet.fields.header import FLNET_FIELDS
from analyzer.flnet.fields.other_traffic import PROTOCOL_FIELDS
from analyzer.flnet.model.dissection import once_a_shape

FAMILIES = ("flnet", "frame", "eth", "vlan", "ip", "udp", "tcp")
# What people try, where the nearest spelling would be a field with another meaning.
OTHER_NAMES = {
    **dict.fromkeys(("flnet.addr", "flnet.host", "flnet.station"), "flnet.node"),
    **dict.fromkeys(("flnet.source", "flnet.sender", "flnet.from"), "flnet.src"),
    **dict.fromkeys(("flnet.dest", "flnet.destination", "flnet.to"), "flnet.dst"),
    **dict.fromkeys(("flnet.type", "flnet.code", "flnet.service"), "flnet.tcd"),
    **dict.fromkeys(("flnet.error", "_ws.expert"), "flnet.finding"),
    "bootp": "dhcp",
    "ssl": "tls",
    "https": "tls",
    "profinet": "pn_rt",
    "ethercat": "ecat",
    "fins": "omron",
}

FILTER_FIELDS = FieldTable(
    (*FRAME_FIELDS, *ENVELOPE_FIELDS, *PROTOCOL_FIELDS, *FLNET_FIELDS),
    FAMILIES,
    OTHER_NAMES,
    once_a_shape,
)
