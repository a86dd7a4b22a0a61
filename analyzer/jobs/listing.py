"""The packets that `flnet show` lists."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator

from analyzer.model.packets import Damage, FileStart, Item
from analyzer.model.text import Text
from analyzer.query.fields import Dissection, dissect
from analyzer.query.networks import NetworkChoice
from analyzer.rules.diagnosis import name_traffic
from dissectors.traffic import traffic_name

_MAX_REMEMBERED_NETWORKS = 256


class Listing:
    def __init__(
        self, choice: NetworkChoice, with_other: bool, warn: Callable[[Text], None]
    ) -> None:
        self._choice = choice
        self._with_other = with_other
        self._warn = warn
        self._is_chosen: dict[str, bool] = {}
        self._hidden: Counter[str] = Counter()

    def batches(self, items: Iterable[Item]) -> Iterator[list[Dissection]]:
        file = ""
        for item in items:
            if isinstance(item, list):
                yield [each for each in map(dissect, item) if self._is_listed(each)]
            elif isinstance(item, FileStart):
                file = item.name
            elif isinstance(item, Damage):
                self._warn(item.describe(file))
        self._choice.require_among(self._is_chosen)
        if self._hidden and not self._is_chosen:
            traffic = name_traffic(tuple(self._hidden.most_common()))
            self._warn(Text("No FL-net, only {traffic}. --all lists them.", traffic=traffic))

    def _is_listed(self, dissection: Dissection) -> bool:
        network = dissection.network
        if network is None:
            if not self._with_other and not self._is_chosen:
                self._hidden[traffic_name(dissection.packet[2].link_type, dissection.envelope)] += 1
            return self._with_other
        is_chosen = self._is_chosen.get(network)
        if is_chosen is None:
            is_chosen = self._choice.matches(network)
            is_first_match = is_chosen and not any(self._is_chosen.values())
            if is_first_match or len(self._is_chosen) < _MAX_REMEMBERED_NETWORKS:
                self._is_chosen[network] = is_chosen
        return is_chosen
