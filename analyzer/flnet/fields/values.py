"""An FL-net packet's fields as JSON values."""

from collections.abc import Sequence
from datetime import tzinfo

from analyzer.filters.field import FilterField
from analyzer.filters.values import FRAME_NAMES, FieldReader, Fields, reader_of_shape
from analyzer.flnet.fields.table import FILTER_FIELDS
from analyzer.flnet.model.dissection import Dissection, once_a_shape

_USUAL_NAMES = (
    *FRAME_NAMES,
    *("eth.src", "eth.dst", "ip.src", "ip.dst", "ip.id", "udp.srcport", "udp.dstport"),
    *(name for name in FILTER_FIELDS if name.startswith("flnet.")),
)
_ONLY_IF_CHOSEN = ("flnet.data", "flnet.node", "flnet.finding")
_USUAL = [FILTER_FIELDS[name] for name in _USUAL_NAMES if name not in _ONLY_IF_CHOSEN]


def field_reader(chosen: Sequence[FilterField], zone: tzinfo | None) -> FieldReader:
    """With none chosen, it reads what `show --format jsonl` writes unasked.

    That includes `vlan.id`, which is then the innermost and not a list.
    """

    def prepare(dissection: Dissection) -> FieldReader:
        link = dissection.envelope.link
        more: Fields = {"vlan.id": link.vlans[-1]} if link and link.vlans and not chosen else {}
        return reader_of_shape(dissection, chosen or _USUAL, zone, more)

    reader_for = once_a_shape(prepare)
    return lambda packet, context: reader_for(packet)(packet, context)
