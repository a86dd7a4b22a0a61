"""What the layers behind the header have in common."""

from typing import ClassVar

from scapy.packet import Packet

from dissectors.flnet.codes import RESPONSE_OFFSET
from dissectors.flnet.dialects import Maker
from dissectors.language import in_english


class _Body(Packet):
    """The leading underscore keeps it out of Scapy's list of layers."""

    transaction_code: ClassVar[int | None] = None
    show_summary = False  # the header's summary speaks for the whole frame

    def header_defaults(self) -> dict[str, int]:
        """The header fields that follow from this body, unless the user sets them."""
        return {} if self.transaction_code is None else {"tcd": int(self.transaction_code)}

    def brief(self) -> str:
        """This layer's part of the frame's summary."""
        return ""

    @in_english()
    def mysummary(self) -> str:
        return "" if self.underlayer else f"{type(self).__name__} {self.brief()}".rstrip()


class _Message(_Body):
    maker: ClassVar[Maker | None] = None
    """Whose dialect this layer belongs to."""

    def answers(self, other: Packet) -> bool:
        asked = other.transaction_code if isinstance(other, _Message) else None
        return asked is not None and self.transaction_code == asked + RESPONSE_OFFSET


Part = tuple[type[Packet], bytes]
"""A layer, and the bytes that it takes."""
