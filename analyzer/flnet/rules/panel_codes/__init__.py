"""The error codes on devices' own displays, and which of our rules show the same trouble."""

import re
import unicodedata

from analyzer.findings.rule import PanelCode
from analyzer.flnet.rules.panel_codes import hitachi, sharp_jw, sharp_zm

PANEL_CODES: tuple[PanelCode, ...] = (*hitachi.CODES, *sharp_jw.CODES, *sharp_zm.CODES)

# Displays put words around the code: "FLNM NDBL" (Hitachi), "FL-net Error:401(00)" (Sharp ZM).
_DISPLAY_LINE = re.compile(r"(?:FLN[MS]|(?:FL-?NET)?ERROR:?)?(?P<code>\w+)(?:\(.*\))?")


def find_panel_codes(text: str) -> tuple[PanelCode, ...]:
    """Every maker's code that `text` may stand for, in any letter case and width."""
    line = _DISPLAY_LINE.fullmatch("".join(unicodedata.normalize("NFKC", text).upper().split()))
    if line is None:
        return ()
    return tuple(code for code in PANEL_CODES if code.is_spelled(line["code"]))
