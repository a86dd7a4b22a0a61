"""The layers of message frames."""
# ruff: noqa: RUF012  (Scapy declares fields_desc a class variable)

from scapy.fields import XStrField

from dissectors.flnet.header import Header
from dissectors.flnet.layers.body import Part, _Body
from dissectors.flnet.wording import counted


class FLnetMessage(_Body):
    """Message data."""

    name = "FL-net message"
    fields_desc = [XStrField("data", b"")]

    def brief(self) -> str:
        return counted(len(self.data), "byte") if self.data else ""


def split_message(header: Header, data: bytes) -> list[Part]:
    return [(FLnetMessage, data)]
