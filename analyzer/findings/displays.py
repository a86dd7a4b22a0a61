"""What people type when they copy a device's display."""

import re
import unicodedata
from typing import NamedTuple

# Displays put words around the code: "FLNM NDBL" (Hitachi), "FL-net Error:401(00)" (Sharp ZM).
# Scanners show a node in turn with it: "D9 12", "N#05 E#78".
_NODE = r"(?:NODE|N#?|ノード|局番)"
_ERROR = r"(?:ERROR|ERR|E#|エラー):?"
_NUMBER = r"(?P<node>[0-5]?[0-9]|6[0-3])"
_WITH_NODE = (
    rf"(?:{_ERROR} ?)?(?P<code>\w\w+?)(?:[ ,/:-]+{_NODE}?|{_NODE}) ?{_NUMBER}",
    rf"{_NODE} ?{_NUMBER}[ ,/:-]*(?:{_ERROR}| ) ?(?P<code>\w+)",
)
_ALONE = rf"(?:FLN[MS]|(?:FL-?NET)?{_ERROR})?(?P<code>\w+)(?:\(.*\))?"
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
    alone = re.fullmatch(_ALONE, joined)
    with_node = filter(None, (re.fullmatch(line, " ".join(words)) for line in _WITH_NODE))
    return [
        *([Display(alone["code"])] if alone else []),
        *(Display(match["code"], int(match["node"])) for match in with_node),
    ]
