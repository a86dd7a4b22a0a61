"""One node's own table of the other members."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable

from analyzer.flnet.station.settings import Advert
from analyzer.model import MICROSECOND, MILLISECOND
from dissectors.flnet.header import MAX_MFT

MFT_UNIT = 100 * MICROSECOND
MISSES_TO_DROP = 3


def is_gone(misses: int) -> bool:
    return misses >= MISSES_TO_DROP


class Order:
    """What follows from the table; worked out again only after it has changed."""

    def __init__(self, number: int, adverts: dict[int, Advert]) -> None:
        self.numbers = sorted(adverts)
        self.interval = max(advert.mft for advert in adverts.values()) * MFT_UNIT
        self.place = self.numbers.index(number)
        self.predecessor = self.numbers[self.place - 1]
        self.successor = self.numbers[(self.place + 1) % len(self.numbers)]
        self.predecessor_tw = adverts[self.predecessor].tw * MILLISECOND


class Roster:
    def __init__(self, number: int, own: Advert) -> None:
        self.number = number
        self.adverts = {number: own}
        self.awaited: dict[int, Advert] = {}  # the members whose token is due in this rotation
        self._misses: dict[int, int] = {}
        self._order: Order | None = None

    @property
    def order(self) -> Order:
        if self._order is None:
            self._order = Order(self.number, self.adverts)
        return self._order

    @property
    def is_alone(self) -> bool:
        return len(self.adverts) == 1

    def enter(self, number: int, advert: Advert) -> None:
        if advert.mft > MAX_MFT:  # or one bad header would slow the whole ring down
            advert = advert._replace(mft=self.adverts.get(number, Advert()).mft)
        self.adverts[number] = advert
        self.awaited.pop(number, None)
        self._order = None

    def remove(self, number: int) -> None:
        self.adverts.pop(number, None)
        self.awaited.pop(number, None)
        self._order = None

    def next_rotation(self, drops: Callable[[int], bool] = is_gone) -> int:
        """Drop the members that have missed too many rotations, and say how many they were."""
        dropped = 0
        if self.awaited or self._misses:
            self._misses = {number: self._misses.get(number, 0) + 1 for number in self.awaited}
            for number, misses in self._misses.items():
                if drops(misses):
                    self.remove(number)
                    dropped += 1
        self.awaited = self.adverts.copy()
        del self.awaited[self.number]
        return dropped

    def after(self, number: int) -> int:
        numbers = self.order.numbers
        return numbers[bisect_right(numbers, number) % len(numbers)]

    def silence_limit(self, holder: int) -> int:
        """How long the holder may be silent before it is this node's turn: the TWs add up."""
        numbers, place = self.order.numbers, self.order.place
        first = bisect_left(numbers, holder)
        ahead = numbers[first:place] if holder < self.number else numbers[first:] + numbers[:place]
        total = sum(self.adverts[number].tw for number in ahead) * MILLISECOND
        return total or self.order.predecessor_tw

    def overlaps(self, own: Advert) -> bool:
        return any(
            own.area1.shared_with(other.area1) or own.area2.shared_with(other.area2)
            for number, other in self.adverts.items()
            if number != self.number
        )
