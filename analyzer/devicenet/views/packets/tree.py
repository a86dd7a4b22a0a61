"""The field tree of a CAN packet. Offsets count from the start of the packet."""

from datetime import tzinfo

from analyzer.devicenet.fields.dissection import CanDissection
from analyzer.devicenet.views.packets.summary import identifier_text
from analyzer.report.packet_list import frame_row
from dissectors.can import EXTENDED, HEADER_BYTES, REMOTE
from dissectors.can_errors import errors_in
from dissectors.devicenet.describe import frame_details
from dissectors.language import listed, translate
from dissectors.tree import Detail, data_details
from dissectors.wording import count_bytes


def field_tree(each: CanDissection, zone: tzinfo | None) -> list[Detail]:
    tree = [frame_row(each.packet, zone), _can_row(each)]
    start = each.can.start
    if frame := each.frame:
        return [*tree, frame_details(frame, start, start + HEADER_BYTES)]
    return [*tree, *data_details(each.can.data, offset=start + HEADER_BYTES)]


def _can_row(each: CanDissection) -> Detail:
    can, start = each.can, each.can.start
    facts = [each.bus]
    if can.is_error:
        facts.append(translate("error frame"))
        rows = [
            Detail(translate(flag.meaning), "", start, 4)
            if flag.byte is None
            else Detail(translate(flag.meaning), "", start + HEADER_BYTES + flag.byte, 1)
            for flag in errors_in(can)
        ]
        rows.append(Detail(translate("It describes the capturing adapter, not a node."), ""))
    else:
        bits = 29 if can.can_id & EXTENDED else 11
        identifier = translate("0x{id} ({bits} bits)", id=identifier_text(can), bits=bits)
        rows = [
            Detail(translate("identifier"), identifier, start, 4),
            Detail(translate("length"), count_bytes(can.length), start + 4, 1),
        ]
        if can.can_id & REMOTE:
            facts.append(translate("CAN remote frame"))
    name = "CAN FD" if can.is_fd else "CAN"
    return Detail(name, listed(facts), start, HEADER_BYTES, children=tuple(rows))
