"""Reads `--vendor 7=sharp`."""

from collections.abc import Iterable

from analyzer.model.errors import InputError
from analyzer.model.spelling import fold
from analyzer.model.text import Text
from dissectors.flnet.dialects import Maker, maker_of
from dissectors.flnet.header import NODE_NUMBERS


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
