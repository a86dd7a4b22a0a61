"""Learns makers from the packets that go by, for views that do not run the engine."""

from collections.abc import Mapping

from analyzer.flnet.model.dissection import Dissection
from analyzer.flnet.model.makers import names_in, serving_maker
from dissectors.flnet.codes import RESPONSE_OFFSET, Tcd
from dissectors.flnet.dialects import Maker, maker_of
from dissectors.flnet.names import decode_names
from dissectors.flnet.services import decode_body

_MAX_KNOWN = 4096
_JOINING = (Tcd.TRIGGER, Tcd.PARTICIPATION)
_NAMING_RESPONSES = (Tcd.PARAMETER_READ + RESPONSE_OFFSET, Tcd.PROFILE_READ + RESPONSE_OFFSET)


class Dialects:
    def __init__(self, named: Mapping[int, Maker]) -> None:
        self._named = named
        self._learned: dict[tuple[str | None, int], Maker | None] = {}

    @staticmethod
    def may_name_a_maker(dissection: Dissection) -> bool:
        """Whether `maker_for` must see this packet even if it is not shown."""
        header = dissection.frame and dissection.frame.header
        return header is not None and header.tcd in (*_JOINING, *_NAMING_RESPONSES)

    def maker_for(self, dissection: Dissection) -> Maker | None:
        """The maker of the node that serves this message. Call it for each packet in turn."""
        header, network = dissection.frame and dissection.frame.header, dissection.network
        if header is None or header.tcd in (Tcd.TOKEN, Tcd.CYCLIC):
            return None
        names = None
        if header.tcd in _JOINING:
            names = decode_names(dissection.body)
        elif header.tcd in _NAMING_RESPONSES:
            names = names_in(decode_body(header, dissection.body))
        if names and names.vendor and len(self._learned) < _MAX_KNOWN:
            self._learned[network, header.src] = maker_of(names.vendor)
        return serving_maker(
            header, lambda node: self._named.get(node) or self._learned.get((network, node))
        )
