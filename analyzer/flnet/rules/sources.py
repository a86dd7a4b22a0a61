"""The manuals that several rules rest on."""

from analyzer.model import Text

HEADER_TABLE = Text("The header table in Omron's CJ1W-FLN22 manual.")
PORT_NUMBERS = Text("M-System R3-GFL1 manual, B-7 (port numbers).")
TOKEN_CONTROL = Text("Sharp JW-50FL manual, 15-4 [1] (token control).")
JOINING = Text("Sharp JW-50FL manual, 15-4 [2] (joining and leaving).")
CYCLIC_TRANSFER = Text("Sharp JW-50FL manual, 7-2 (cyclic transfer and common memory).")
SEQUENCE_NUMBERS = Text(
    "Omron CJ1W-FLN22 manual (SEQ counts up, and wraps to 1); Sharp JW-50FL manual, 15-4 [7], and "
    "M-System R3-GFL1 manual, C-7 (which counters a node keeps)."
)
