"""What stays of token and cyclic frames: their ACKs.

Process data can look like an ACK list. So the turn must be longer than its areas by just that
much, and each ACK must name a V_SEQ that its node has used, or else have the usual form.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

from analyzer.flnet.model.shapes import Shape
from dissectors.flnet.acks import ack_list_size, decode_acks, is_ack_list_size, is_usual_ack
from dissectors.flnet.header import MAX_DATA_BYTES

_EMPTY_LIST = ack_list_size(0)
_NO_LIST = b"\0\1\0\0"

IsKnown = Callable[[int, int], bool]
"""Whether a node has used a V_SEQ."""


@dataclass(slots=True)
class Blocks:
    """One sender's blocks. Sizes outlive a turn, so a block that is lost or late does no harm."""

    sizes: dict[int, int] = field(default_factory=dict)
    """By CBN."""
    is_whole: bool = False
    """The last cyclic frame completed the data, so a token has none."""

    def scrub(self, shape: Shape, is_known: IsKnown, packet: bytes) -> bytes:
        """The start of the new data; zeros follow."""
        size, number, sizes = shape.data_size, shape.header.cbn, self.sizes
        if shape.is_token and self.is_whole:
            surplus = size
        else:
            sizes[number] = size
            surplus = size - shape.declared
            if number and len(sizes) + number > 2:
                surplus += sum(sizes.get(each, MAX_DATA_BYTES) for each in range(1, number))
                surplus += sizes.get(0, 0) if surplus < 0 else 0
            self.is_whole = surplus >= 0 and not shape.is_token
        if 0 < surplus <= size and is_ack_list_size(surplus):
            return _acks_only(shape.data(packet), size, surplus, is_known)
        return b""


def _acks_only(data: bytes, size: int, surplus: int, is_known: IsKnown) -> bytes:
    places = (0, size - surplus)
    lists = {at: decode_acks(data[at : at + surplus]) for at in places if at + surplus <= len(data)}
    new = bytearray(size)
    if surplus == _EMPTY_LIST:
        if all(acks is None for acks in lists.values()):  # zeros would read as an empty list
            new[:surplus] = _NO_LIST
            new[size - surplus + 1] = 1
        return bytes(new[: len(data)])
    proofs = {
        at: (all(is_known(ack.node, ack.v_seq) for ack in acks), all(map(is_usual_ack, acks)))
        for at, acks in lists.items()
        if acks
    }
    at = max(proofs, key=proofs.__getitem__, default=0)
    return bytes(at) + data[at : at + surplus] if any(proofs.get(at, ())) else b""
