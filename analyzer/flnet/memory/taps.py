"""A node's turns, as a sender of signals."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial

from analyzer.flnet.memory.addresses import Address
from analyzer.flnet.memory.selection import absolute_address, absolute_word
from analyzer.flnet.model.memory import Area
from analyzer.model.listeners import Tap
from analyzer.signals.senders import CACHED_TAPS, Sender, Stretch, TapFor
from analyzer.signals.values import Item


def ring_taps(tap_for: TapFor) -> Callable[[str, int, Area, Area], Tap | None]:
    @lru_cache(maxsize=CACHED_TAPS)
    def tap(network: str, node: int, area1: Area, area2: Area) -> Tap | None:
        stretches = (
            Stretch(Address(1, area1.address), area1.size, is_bits=True),
            Stretch(Address(2, area2.address), area2.size, is_bits=False),
        )
        absolute = partial(_absolute, node, area1, area2)
        return tap_for(Sender(network, node, stretches, absolute=absolute))

    return tap


def _absolute(node: int, area1: Area, area2: Area, item: Item) -> Item | None:
    address = item.address
    if not isinstance(address, Address) or address.node is None:
        return item
    word = absolute_word(item, area1 if address.area == 1 else area2)
    if word is None or address.node != node:
        return None
    return replace(item, address=absolute_address(item, word))
