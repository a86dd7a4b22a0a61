"""A request as a user words it, and its answer as a user reads it."""

import struct
from dataclasses import dataclass, field
from enum import StrEnum

from analyzer.flnet.bench.client import Exchange
from analyzer.flnet.bench.nodes import parse_areas
from analyzer.flnet.conformance.declaration import SERVICE_IDS, TRANSPARENT
from analyzer.flnet.station.events import Message
from analyzer.flnet.station.settings import Advert
from analyzer.model import InputError, Text
from analyzer.simulation.records import check_range, unknown
from dissectors.flnet.acks import ACK_DELIVERED
from dissectors.flnet.codes import (
    RESULT_NORMAL,
    RESULT_UNSUPPORTED,
    TRANSPARENT_CODES,
    Tcd,
    result_name,
)
from dissectors.flnet.describe import Description, describe_message
from dissectors.flnet.header import MAX_DATA_BYTES, Header
from dissectors.flnet.names import NAME_SIZE, encode_name
from dissectors.flnet.services.bodies import SELECT_AREAS, SELECT_NAME

_CODES = {name: tcd for tcd, name in SERVICE_IDS.items()}
_TAKES: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    **dict.fromkeys(("byte-read", "word-read"), (("address", "size"), ())),
    **dict.fromkeys(("byte-write", "word-write"), (("address", "data"), ())),
    **dict.fromkeys(("echo", "vendor"), ((), ("data",))),
    "parameter-write": ((), ("name", "areas")),
    TRANSPARENT: (("code",), ("data",)),
}
"""What a service needs, and what else it may be given."""


class Reply(StrEnum):
    NORMAL = "normal"
    ERROR = "error"
    UNSUPPORTED = "unsupported"
    DELIVERED = "delivered"
    NONE = "none"


@dataclass(frozen=True)
class Answer:
    """What a device said to one request."""

    result: Reply
    """`normal`, `error`, `unsupported`, `none`, or `delivered` for a transparent message."""
    data: bytes = b""
    """The response's data, as on the wire."""
    response_ms: float | None = None
    header: Header | None = field(default=None, repr=False)
    """Private."""

    @property
    def result_name(self) -> str:
        """Private."""
        return result_name(self.header.m_rlt) if self.header else self.result

    def describe(self) -> Description | None:
        """Private."""
        return self.header and describe_message(self.header, self.data)


def parameter_write(selector: int, advert: Advert, name: bytes) -> bytes:
    return struct.pack(f"<5H{NAME_SIZE}s", selector, *advert.area1, *advert.area2, name)


def build_request(
    to: int,
    service: str,
    *,
    address: int | None = None,
    size: int | None = None,
    data: bytes | None = None,
    name: str | None = None,
    areas: str | None = None,
    code: int | None = None,
) -> Message:
    if service not in (*_CODES, TRANSPARENT):
        raise InputError(unknown(service, (*_CODES, TRANSPARENT)))
    values = {
        "address": address,
        "size": size,
        "data": data,
        "name": name,
        "areas": areas,
        "code": code,
    }
    _check_given(service, [key for key, value in values.items() if value is not None])
    data, unit = data or b"", 2 if service.startswith("word") else 1
    check_range("address", address or 0, 0, 0xFFFF_FFFF)
    check_range("code", code or 0, 0, TRANSPARENT_CODES[-1])
    if len(data) > MAX_DATA_BYTES or len(data) % unit:
        raise InputError(Text("data is at most 1024 bytes, and whole words for a word block"))
    tcd = _CODES.get(service, code or 0)
    if tcd == Tcd.PARAMETER_WRITE:
        data = _parameters(name, areas)
    elif address is not None:
        size = len(data) // unit if size is None else size
        check_range("size", size, 1, MAX_DATA_BYTES // unit)
    return Message(to, tcd, data, address or 0, size or 0)


def _check_given(service: str, given: list[str]) -> None:
    needed, optional = _TAKES.get(service, ((), ()))
    if missing := tuple(key for key in needed if key not in given):
        raise InputError(Text("{service} needs: {keys}", service=service, keys=missing))
    if surplus := tuple(key for key in given if key not in (*needed, *optional)):
        raise InputError(Text("{service} does not take: {keys}", service=service, keys=surplus))


def _parameters(name: str | None, areas: str | None) -> bytes:
    selector = SELECT_NAME * (name is not None) + SELECT_AREAS * (areas is not None)
    if not selector:
        raise InputError(Text("parameter-write needs a name, areas, or both"))
    try:
        raw = encode_name(name or "")
    except ValueError:
        raise InputError(Text("a node name is at most 10 bytes of Shift-JIS")) from None
    return parameter_write(
        selector, Advert() if areas is None else Advert(*parse_areas(areas)), raw
    )


def answer_of(exchange: Exchange) -> Answer:
    request, response = exchange.request, exchange.response
    if response is None:
        is_delivered = exchange.ack is not None and exchange.ack.status == ACK_DELIVERED
        is_done = is_delivered and request.tcd in TRANSPARENT_CODES
        return Answer(Reply.DELIVERED if is_done else Reply.NONE)
    header = response.frame.header
    results = {RESULT_NORMAL: Reply.NORMAL, RESULT_UNSUPPORTED: Reply.UNSUPPORTED}
    result = results.get(header.m_rlt, Reply.ERROR)
    return Answer(result, exchange.data, response.ms_after(request), header)
