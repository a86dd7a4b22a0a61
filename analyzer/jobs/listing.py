"""The packets that `flnet show` lists."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING

from analyzer.capture.span import TimeSpan
from analyzer.devicenet.fields.dissection import CanDissection, is_can
from analyzer.filters.comparisons import Test
from analyzer.filters.field import Context
from analyzer.filters.filter import Filter
from analyzer.findings.quality import name_traffic
from analyzer.findings.unreadable import UnreadableLines
from analyzer.flnet.model.dissection import Dissection, dissect
from analyzer.flnet.views.dialects import Dialects
from analyzer.jobs.frame_findings import Batch, Batches
from analyzer.model import (
    BulkItem,
    Damage,
    FileStart,
    Interface,
    Item,
    Notice,
    Packet,
    Packets,
    Records,
    Text,
    Unreadable,
    counted,
)
from analyzer.model.networks import NetworkChoice
from analyzer.model.records import unpacked
from analyzer.protocols.engine import may_hold_can
from analyzer.protocols.fields import once_a_shape
from dissectors.can import CanFrame
from dissectors.can_protocols import guess_protocol
from dissectors.link import ETHERNET
from dissectors.traffic import can_traffic_name, traffic_name

if TYPE_CHECKING:
    from analyzer.flnet.fields.sieve import Sieve

_MAX_REMEMBERED_NETWORKS = 256
_SAMPLED_FRAMES = 512

Match = tuple[Packet, Context]


def in_batches(
    items: Iterable[BulkItem], span: TimeSpan, with_times: bool
) -> Iterator[Batch | Notice]:
    """The span's packets. Their relative times count in the whole capture, as their numbers do."""
    first: int | None = None
    previous: dict[int, int] = {}

    def watched() -> Iterator[Item]:
        nonlocal first, previous
        last = 0
        for item in chain.from_iterable(map(unpacked, items)):
            if isinstance(item, list) and item:
                if first is None:
                    first = last = item[0][1]
                times = [last, *(packet[1] for packet in item)]
                previous = {packet[0]: time for packet, time in zip(item, times, strict=False)}
                last = times[-1]
            yield item

    for item in span.select(watched() if with_times else _can_as_tuples(items)):
        yield Batch(item, first or 0, previous) if isinstance(item, list | Records) else item


def _can_as_tuples(items: Iterable[BulkItem]) -> Iterator[BulkItem]:
    for item in items:
        yield from unpacked(item) if isinstance(item, Records) and may_hold_can(item) else [item]


class Listing:
    def __init__(
        self,
        wanted: Filter,
        choice: NetworkChoice,
        with_other: bool,
        dialects: Dialects,
        warn: Callable[[Text], None],
    ) -> None:
        self._wanted = wanted
        self._choice = choice
        self._with_other = with_other
        self._dialects = dialects
        self._warn = warn
        self._plan_for = once_a_shape(self._plan)
        self._is_chosen: dict[str, bool] = {}
        self._hidden: Counter[str] = Counter()
        self._hidden_matches = 0
        self._has_listed = False
        self._has_can = False
        self._other_can: list[CanFrame] = []
        self.first_kinds: set[bool] = set()
        """Whether each packet is CAN, in the batch of the first match."""

    def matches(self, batches: Batches, after_batch: Callable[[], None]) -> Iterator[Match]:
        file, plan_for, listed_ns = "", self._plan_for, 0
        unreadable = UnreadableLines()
        for item in batches:
            if isinstance(item, Batch):
                for packet in self._worth_a_look(item.packets):
                    if answer := plan_for(packet):
                        context = item.context(packet, listed_ns)
                        if answer is True or answer(packet, context):
                            if not self._has_listed:
                                self.first_kinds = _kinds_in(item, packet)
                            self._has_listed, listed_ns = True, packet[1]
                            yield packet, context
                after_batch()
            elif isinstance(item, FileStart):
                file = item.name
            elif isinstance(item, Damage):
                self._warn(item.describe(file))
            elif isinstance(item, Unreadable):
                unreadable.add(item)
        if lines := unreadable.describe():
            self._warn(lines)
        self._choice.require_among(self._is_chosen)
        if remark := self._closing_remark():
            self._warn(remark)

    def _worth_a_look(self, packets: Packets) -> list[Packet]:
        if isinstance(packets, list):
            return packets
        return self._sieve.sift(packets, self._wants_other)

    @cached_property
    def _sieve(self) -> "Sieve":
        from analyzer.flnet.fields.sieve import Sieve  # NumPy is slow to import

        return Sieve(self._ask)

    def _ask(self, packet: Packet) -> bool | Callable[[Packet], bool]:
        answer = self._plan_for(packet)
        if isinstance(answer, bool):
            return answer
        must_see = self._dialects.may_name_a_maker(dissect(packet))
        return must_see or not self._wanted.reads_only_headers or self._wanted.matches

    def _wants_other(self) -> bool:
        """To list them, or to say what is hidden."""
        wanted, nothing = self._wanted, (0, 0, Interface(0, ETHERNET), b"", 0, 0)
        return not (self._is_chosen and wanted.reads_only_headers) or wanted.matches(nothing)

    def _closing_remark(self) -> Text | None:
        if self._hidden and not self._is_chosen:
            traffic = name_traffic(self._hidden_traffic().most_common())
            if self._has_can:
                return Text(
                    "No FL-net or DeviceNet, only {traffic}. --all lists them.", traffic=traffic
                )
            return Text("No FL-net, only {traffic}. --all lists them.", traffic=traffic)
        if not self._wanted.text.strip():
            return None
        if self._hidden_matches and self._has_can:
            return counted(
                self._hidden_matches,
                "1 packet of other traffic matches the filter. --all includes it.",
                "{count:,} packets of other traffic match the filter. --all includes them.",
            )
        if self._hidden_matches:
            return counted(
                self._hidden_matches,
                "1 packet that is not FL-net matches the filter. --all includes it.",
                "{count:,} packets that are not FL-net match the filter. --all includes them.",
            )
        return None if self._has_listed else Text("No packet matches the filter.")

    def _hidden_traffic(self) -> Counter[str]:
        protocol = guess_protocol(self._other_can)
        renamed = {can_traffic_name(each) for each in self._other_can if not each.is_error}
        traffic: Counter[str] = Counter()
        for name, count in self._hidden.items():
            traffic[protocol if protocol and name in renamed else name] += count
        return traffic

    def _plan(self, dissection: Dissection) -> bool | Test:
        if dissection.network is None and is_can(dissection.packet):
            return self._plan_can(self._wanted.plan(dissection))
        if dissection.network is None:
            return self._wanted.plan(dissection) if self._with_other else self._hide(dissection)
        if not self._is_on_chosen_network(dissection.network):
            return False
        answer = self._wanted.plan(dissection)
        if not self._dialects.may_name_a_maker(dissection):
            return answer

        def learn_and_test(packet: Packet, context: Context) -> bool:
            self._dialects.maker_for(dissect(packet))
            return _holds(answer, packet, context)

        return learn_and_test

    def _plan_can(self, answer: bool | Test) -> Test:
        self._has_can = True
        self.first_kinds = self.first_kinds or {True}  # in case that nothing matches

        def test(packet: Packet, context: Context) -> bool:
            each: CanDissection = context.dissection
            is_ours = each.clues is not None or (each.is_on_devicenet and each.can.is_error)
            if is_ours or self._with_other:
                return self._is_on_chosen_network(each.bus) and _holds(answer, packet, context)
            self._hidden[can_traffic_name(each.can)] += 1
            if len(self._other_can) < _SAMPLED_FRAMES:
                self._other_can.append(each.can)
            self._hidden_matches += _holds(answer, packet, context)
            return False

        return test

    def _hide(self, dissection: Dissection) -> Test:
        answer = self._wanted.plan(dissection)

        def count(packet: Packet, context: Context) -> bool:
            if not self._is_chosen:
                self._hidden[traffic_name(packet[2].link_type, dissection.envelope, packet[3])] += 1
            self._hidden_matches += _holds(answer, packet, context)
            return False

        return count

    def _is_on_chosen_network(self, network: str) -> bool:
        is_chosen = self._is_chosen.get(network)
        if is_chosen is None:
            is_chosen = self._choice.matches(network)
            is_first_match = is_chosen and not any(self._is_chosen.values())
            if is_first_match or len(self._is_chosen) < _MAX_REMEMBERED_NETWORKS:
                self._is_chosen[network] = is_chosen
        return is_chosen


def _holds(answer: bool | Test, packet: Packet, context: Context) -> bool:
    return answer if isinstance(answer, bool) else answer(packet, context)


def _kinds_in(batch: Batch, match: Packet) -> set[bool]:
    """Other traffic beside CAN does not count."""
    if not batch.dissections:
        return {False}
    others = (packet for packet in batch.packets if packet[0] not in batch.dissections)
    has_flnet = match[0] not in batch.dissections or any(dissect(each).frame for each in others)
    return {True, False} if has_flnet else {True}
