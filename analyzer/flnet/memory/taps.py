"""Where signals lie in the data of a node's turn."""

from collections.abc import Callable
from functools import lru_cache, partial

from analyzer.flnet.memory.addresses import Address
from analyzer.flnet.memory.selection import absolute_word
from analyzer.flnet.model.memory import Area
from analyzer.model.listeners import Tap
from analyzer.model.networks import NetworkChoice
from analyzer.signals.sampling import Piece, Sampler, piece_within
from analyzer.signals.values import Item

_CACHED_TAPS = 1024


def ring_taps(
    sampler: Sampler, choice: NetworkChoice
) -> Callable[[str, int, Area, Area], Tap | None]:
    @lru_cache(maxsize=_CACHED_TAPS)
    def tap(network: str, node: int, area1: Area, area2: Area) -> Tap | None:
        locate = partial(_locate, node, area1, area2)
        return sampler.tap(network, node, locate) if choice.matches(network) else None

    return tap


def _locate(node: int, area1: Area, area2: Area, item: Item) -> Piece | None:
    address = item.address
    if not isinstance(address, Address) or address.node not in (None, node):
        return None
    own, at = (area1, 0) if address.area == 1 else (area2, 2 * area1.size)
    word = address.word if address.node is None else absolute_word(item, own)
    if word is None:
        return None
    return piece_within(2 * word, item.size, 2 * own.address, 2 * own.size, at)
