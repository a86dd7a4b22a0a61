"""What a request asks for, and whether it was refused, in the standard services or a dialect."""

from typing import NamedTuple

from analyzer.flnet.model.transactions import Message
from analyzer.model import SECOND
from dissectors.flnet.codes import RESULT_NORMAL, SERVICE_NAMES, Tcd
from dissectors.flnet.dialects import Maker, sharp_link

SETTLING_TIME = 10 * SECOND
"""No manual says how soon a command or a new setting must show, so this is generous."""
_CONTROL_CODES = (Tcd.STOP, Tcd.START, Tcd.BYTE_WRITE, Tcd.WORD_WRITE, Tcd.PARAMETER_WRITE)


class Service(NamedTuple):
    tcd: int
    name: str
    is_control: bool
    """It stops, starts or writes."""
    is_stop: bool


_STANDARD = {
    tcd: Service(tcd, name, tcd in _CONTROL_CODES, tcd == Tcd.STOP)
    for tcd, name in SERVICE_NAMES.items()
}


def service_of(request: Message, maker: Maker | None) -> Service | None:
    tcd = request.header.tcd
    link = _link_message(request, maker)
    if link is None or link.result is not None:
        return _STANDARD.get(tcd)
    is_stop = "halt" in link.fields and link.fields["halt"].number == sharp_link.HALT
    return Service(tcd, link.service, link.code in sharp_link.CONTROL_COMMANDS, is_stop)


def is_refusal(response: Message, maker: Maker | None) -> bool:
    link = _link_message(response, maker)
    return response.header.m_rlt != RESULT_NORMAL or bool(link and link.result)


def _link_message(message: Message, maker: Maker | None) -> sharp_link.LinkMessage | None:
    if maker is not Maker.SHARP:
        return None
    return sharp_link.decode_link(message.header.tcd, message.data)
