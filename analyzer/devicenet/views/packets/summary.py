"""A CAN packet in one line."""

from analyzer.devicenet.fields.dissection import CanDissection
from analyzer.model import printable
from analyzer.report.packet_list import Summary
from dissectors.can import EXTENDED, REMOTE, CanFrame
from dissectors.can_errors import errors_in
from dissectors.devicenet.describe import summarize_frame
from dissectors.devicenet.frame import Clues, decode_frame
from dissectors.language import in_context, listed, translate
from dissectors.traffic import can_traffic_name
from dissectors.wording import amount_and_preview, count_bytes


def summarize(each: CanDissection) -> Summary:
    return summary_of(each.can, each.clues)


def summary_of(can: CanFrame, clues: Clues | None) -> Summary:
    frame = decode_frame(can.can_id, can.data, clues) if clues else None
    if frame is None:
        return Summary("", "", _describe_can(can))
    source, destination = ("" if node is None else str(node) for node in (frame.src, frame.dst))
    if frame.is_for_all:
        destination = translate(in_context("destination", "all"))
    if len(can.data) < can.length:
        info = translate("DeviceNet, but the capture cut off its data")
    else:
        info = printable(summarize_frame(frame))
    return Summary(source, destination, f"{identifier_text(can)} {info}")


def identifier_text(can: CanFrame) -> str:
    """As candump writes it."""
    return f"{can.identifier:08X}" if can.can_id & EXTENDED else f"{can.identifier:03X}"


def _describe_can(can: CanFrame) -> str:
    if can.is_error:
        errors = listed(translate(flag.meaning) for flag in errors_in(can))
        return ": ".join(filter(None, (translate(can_traffic_name(can)), errors)))
    contents = count_bytes(can.length) if can.can_id & REMOTE else amount_and_preview(can.data)
    return f"{identifier_text(can)} {translate(can_traffic_name(can))}: {contents}"
