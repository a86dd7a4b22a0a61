"""Listens to the engine during a run, and then gives the verdict."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator

from analyzer.findings.finding import Finding, Occurrence
from analyzer.findings.places import Places
from analyzer.flnet.conformance.consistency.watch import Consistency
from analyzer.flnet.conformance.coverage import ServiceTally, behaviours_of
from analyzer.flnet.conformance.criteria import CRITERIA, Subject
from analyzer.flnet.conformance.judge import judge_node
from analyzer.flnet.conformance.plan.comparison import compare
from analyzer.flnet.conformance.plan.sheet import Plan
from analyzer.flnet.conformance.results import CheckReport, Device, Margins
from analyzer.flnet.conformance.verdict import conclude
from analyzer.flnet.model.results import NetworkReport, NodeReport, RingAnalysis
from analyzer.flnet.model.transactions import Transaction
from analyzer.model import FileStart, Item, Merged
from analyzer.model.listeners import Listener

_ByNode = defaultdict[tuple[str | None, int | None], dict[str, Finding]]


class Checker:
    def __init__(self, on_breach: Callable[[Occurrence], None] | None = None) -> None:
        self._consistency = Consistency(on_breach)
        self._services = ServiceTally()
        self._places = Places()
        self.listeners = (Listener(Transaction, self._services.add), *self._consistency.listeners)

    def watch(self, items: Iterable[Item]) -> Iterator[Item]:
        """On their way to the engine."""
        for item in items:
            if isinstance(item, FileStart | Merged):
                self._places.add(item)
            else:
                self._services.count_closed()
            yield item

    def finish(
        self, analysis: RingAnalysis, nodes: Collection[int], plan: Plan | None
    ) -> CheckReport:
        """Judges the `nodes`, or all if there are none. The engine must have finished."""
        self._services.count_closed()
        findings: _ByNode = defaultdict(dict)
        inconsistent = map(self._places.locate, self._consistency.finish(analysis))
        for finding in (*analysis.findings, *inconsistent):
            findings[finding.network, finding.node][finding.rule] = finding
        comparison = None if plan is None else compare(plan, analysis)
        if comparison is not None:
            analysis = comparison.named(analysis)
        devices = [
            device
            for network in analysis.networks
            for device in self._devices_of(network, findings, nodes)
        ]
        only_network = analysis.networks[0].id if len(analysis.networks) == 1 else None
        unheard = sorted(set(nodes) - {device.node for device in devices})
        devices += [self._unheard(only_network, number, {}) for number in unheard]
        return conclude(analysis, tuple(devices), comparison, nodes)

    def _devices_of(
        self, network: NetworkReport, findings: _ByNode, wanted: Collection[int]
    ) -> Iterator[Device]:
        heard = {node.node: node for node in network.nodes}
        # A node may be known only from a frame that is too short to count as one.
        accused = {
            node
            for (where, node), own in findings.items()
            if where == network.id and node is not None and own.keys() & CRITERIA.keys()
        }
        sees_unicast = "capture.no-unicast" not in findings[network.id, None]
        for number in sorted(heard.keys() | accused):
            if wanted and number not in wanted:
                continue
            own = findings[network.id, number]
            if number in heard:
                yield self._device(network, heard[number], own, sees_unicast)
            else:
                yield self._unheard(network.id, number, own)

    def _device(
        self, network: NetworkReport, node: NodeReport, own: dict[str, Finding], sees_unicast: bool
    ) -> Device:
        key = network.id, node.node
        subject = Subject(network, node, self._consistency.kept(*key))
        wait, interval = node.tightest_wait_ms or (None, network.frame_interval_ms)
        margins = Margins(
            node.hold_max_ms,
            node.tw_ms,
            wait,
            interval,
            self._consistency.limits_changed(*key),
        )
        results = tuple(judge_node(*key, subject, own, sees_unicast))
        services = self._services.of(*key)
        took_turn = node.tokens > 0
        return Device(*key, node.name, took_turn, results, behaviours_of(node), services, margins)

    def _unheard(self, network: str | None, number: int, own: dict[str, Finding]) -> Device:
        results = tuple(judge_node(network, number, None, own, sees_unicast=True))
        services = self._services.of(network, number)
        return Device(
            network, number, None, False, results, behaviours_of(None), services, Margins()
        )
