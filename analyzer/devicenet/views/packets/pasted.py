"""CAN frames that were pasted in the form of candump and cansend: `42E#004B03010300`."""

import re
import unicodedata

from analyzer.model import FileStart, InputError, Interface, Item, Text
from dissectors.can import ERROR, EXTENDED, MAX_DATA_BYTES, SOCKETCAN, pack_can

PASTED_BUS = "can0"

_FRAME = re.compile(r"(?<!\S)([0-9a-f]{3}|[0-9a-f]{8})#(\S*)", re.IGNORECASE)
_DATA = re.compile(rf"(?:[0-9a-f]{{2}}\.?){{0,{MAX_DATA_BYTES}}}", re.IGNORECASE)


def pasted_frames(text: str) -> list[Item]:
    """Empty if the text has none. Their time is 0."""
    found = _FRAME.findall(unicodedata.normalize("NFKC", text))
    interface = Interface(0, SOCKETCAN, PASTED_BUS)
    frames = enumerate((_frame(*each) for each in found), 1)
    packets = [(number, 0, interface, frame, len(frame), 0) for number, frame in frames]
    return [FileStart(str(Text("pasted text")), 1), packets] if packets else []


def _frame(identifier: str, data: str) -> bytes:
    if not _DATA.fullmatch(data):
        raise InputError(
            Text("{id}# must be followed by up to 8 bytes in hex, without spaces", id=identifier)
        )
    can_id = int(identifier, 16)
    is_extended = len(identifier) > 3 and not can_id & ERROR
    return pack_can(can_id | EXTENDED * is_extended, bytes.fromhex(data.replace(".", "")))
