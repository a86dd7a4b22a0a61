"""What people type when they copy a device's display."""

import re
import unicodedata
from typing import NamedTuple

_NODE = r"(?:NODE|N#?|ノード|局番)"
# Displays put words around the code: "FLNM NDBL" (Hitachi), "FL-net Error:401(00)" (Sharp ZM).
# Scanners show a node in turn with it: "D9 12", "N#05 E#78".
_LINES = (
    re.compile(
        rf"(?:(?:ERROR|ERR|E#|エラー):? ?)?(?P<code>\w\w+?)(?:[ ,/:-]+{_NODE}?|{_NODE}) ?"
        r"(?P<node>[0-5]?[0-9]|6[0-3])"
    ),
    re.compile(
        rf"{_NODE} ?(?P<node>[0-5]?[0-9]|6[0-3])[ ,/:-]*(?:(?:ERROR|ERR|E#|エラー):?| ) ?"
        r"(?P<code>\w+)"
    ),
)
_CODE_ALONE = re.compile(
    r"(?:FLN[MS]|(?:FL-?NET)?(?:ERROR|ERR|E#|エラー):?)?(?P<code>\w+)(?:\(.*\))?"
)
_LAMPS = str.maketrans("●○◯〇", "1000")


class Display(NamedTuple):
    code: str
    """In upper case."""
    node: int | None = None
    is_lamps: bool = False
    """It was typed as eight lamps, the highest first, and `code` is their hex."""


def read_display(text: str) -> list[Display]:
    """The ways to read it, in any letter case and width. The first that names a code is meant."""
    words = unicodedata.normalize("NFKC", text).upper().split()
    joined = "".join(words)
    if re.fullmatch("[01]{8}", lamps := joined.translate(_LAMPS)):
        return [Display(f"{int(lamps, 2):02X}", is_lamps=True)]
    alone = _CODE_ALONE.fullmatch(joined)
    with_node = filter(None, (line.fullmatch(" ".join(words)) for line in _LINES))
    return [
        *([Display(alone["code"])] if alone else []),
        *(Display(match["code"], int(match["node"])) for match in with_node),
    ]
