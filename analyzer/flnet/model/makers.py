"""Which maker's dialect a message is in, by the names on the wire or by `--vendor 7=sharp`."""

from collections.abc import Callable, Iterable

from analyzer.model import InputError, Text
from analyzer.model.spelling import fold
from dissectors.flnet.codes import RESPONSE_OFFSET, Kind, kind_of
from dissectors.flnet.dialects import Maker, hitachi, maker_of, sharp_link
from dissectors.flnet.header import NODE_NUMBERS, Header
from dissectors.flnet.names import Names
from dissectors.flnet.services import Body, Parameters, Profile

_PAIRED_REQUESTS = {
    sharp_link.COMMAND_TCD: Maker.SHARP,
    sharp_link.REMOTE_PROGRAMMING_TCD: Maker.SHARP,
    **dict.fromkeys(hitachi.CONTROL_REQUESTS, Maker.HITACHI),
}


def serving_maker(header: Header, maker_of_node: Callable[[int], Maker | None]) -> Maker | None:
    kind = kind_of(header.tcd)
    is_response = kind is Kind.RESPONSE or header.tcd - RESPONSE_OFFSET in _PAIRED_REQUESTS
    server, client = (header.src, header.dst) if is_response else (header.dst, header.src)
    # Both ends of a transparent message must speak its dialect, so either tells which it is.
    return maker_of_node(server) or (maker_of_node(client) if kind is Kind.TRANSPARENT else None)


def is_dialect_request(tcd: int, maker: Maker | None) -> bool:
    """Whether this maker answers the transparent code with the code 200 higher."""
    return maker is not None and _PAIRED_REQUESTS.get(tcd) is maker


def names_in(body: Body) -> Names | None:
    """What a response tells about its sender."""
    if isinstance(body, Parameters):
        return body.names
    if isinstance(body, Profile):
        return Names("", body.vendor or "", body.model or "")
    return None


def merge_names(known: Names, news: Names | None) -> Names:
    return Names(*(new or old for new, old in zip(news, known, strict=True))) if news else known


def parse_vendors(arguments: Iterable[str]) -> dict[int, Maker]:
    """`7=sharp`, `7,9=hitachi` or `all=sharp`. A later one wins."""
    makers: dict[int, Maker] = {}
    for argument in arguments:
        nodes, _, name = fold(argument).partition("=")
        numbers = _node_numbers(nodes)
        maker = maker_of(name)
        if not numbers or maker is None:
            raise InputError(
                Text(
                    "cannot read --vendor {text}: write NODE=MAKER, with a node 1-254 or 'all', "
                    "and one of {makers}",
                    text=argument,
                    makers=tuple(Maker),
                )
            )
        makers |= dict.fromkeys(numbers, maker)
    return makers


def _node_numbers(text: str) -> list[int]:
    if text.strip() == "all":
        return list(NODE_NUMBERS)
    known = {str(node): node for node in NODE_NUMBERS}
    parts = [part.strip().lstrip("0") for part in text.split(",")]
    return [known[part] for part in parts] if all(part in known for part in parts) else []
