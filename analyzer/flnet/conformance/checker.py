"""Listens to the engine during a run, and then judges each device of a ring."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence

from analyzer.findings.check.results import Part, Step
from analyzer.findings.check.verdict import name_nodes
from analyzer.findings.finding import Finding, Occurrence
from analyzer.findings.places import Places
from analyzer.flnet.conformance.claims import Answers, Claims
from analyzer.flnet.conformance.consistency.watch import Consistency
from analyzer.flnet.conformance.coverage import ServiceTally, behaviours_of
from analyzer.flnet.conformance.criteria import CRITERIA, Subject
from analyzer.flnet.conformance.declaration import Declaration
from analyzer.flnet.conformance.judge import judge_node
from analyzer.flnet.conformance.on_bench import as_on_bench
from analyzer.flnet.conformance.results import PROTOCOL, Margins, RingDevice
from analyzer.flnet.model.results import NetworkReport, NodeReport, RingAnalysis
from analyzer.flnet.model.transactions import Transaction
from analyzer.model import BulkItem, FileStart, Merged, Text
from analyzer.model.listeners import Listener

_ByNode = defaultdict[tuple[str | None, int | None], dict[str, Finding]]


class RingChecker:
    def __init__(self, on_breach: Callable[[Occurrence], None] | None = None) -> None:
        self._consistency = Consistency(on_breach)
        self._answers = Answers()
        self._services = ServiceTally(self._answers.add)
        self._places = Places()
        self.listeners = (Listener(Transaction, self._services.add), *self._consistency.listeners)

    def watch(self, items: Iterable[BulkItem]) -> Iterator[BulkItem]:
        """On their way to the engine."""
        for item in items:
            if isinstance(item, FileStart | Merged):
                self._places.add(item)
            else:
                self._services.count_closed()
            yield item

    def judge(self, analysis: RingAnalysis, nodes: Collection[int]) -> list[RingDevice]:
        """Those of the `nodes` that were heard, or all. The engine must have finished."""
        self._services.count_closed()
        findings: _ByNode = defaultdict(dict)
        inconsistent = map(self._places.locate, self._consistency.finish(analysis))
        for finding in (*analysis.findings, *inconsistent):
            findings[finding.network, finding.node][finding.rule] = finding
        return [
            device
            for network in analysis.networks
            for device in self._devices_of(network, findings, nodes)
        ]

    def part(
        self,
        analysis: RingAnalysis,
        heard: list[RingDevice],
        unheard: Iterable[int],
        declaration: Declaration | None = None,
        steps: Sequence[Step] = (),
    ) -> Part:
        only_network = analysis.networks[0].id if len(analysis.networks) == 1 else None
        devices = [*heard, *(self._unheard(only_network, number, {}) for number in unheard)]
        obstacle = next((each.unjudged for each in analysis.networks if each.unjudged), None)
        if not obstacle and (idle := [device.node for device in devices if not device.took_turn]):
            obstacle = Text("The capture holds no turn of {nodes}.", nodes=name_nodes(idle))
        remarks: list[Text] = []
        for at, device in enumerate(devices):
            if declaration is not None:
                claims = self._claims(analysis, device, declaration)
                devices[at], steps = claims.device(), claims.steps(steps)
                remarks += claims.remarks()
        if steps:
            devices = [as_on_bench(device, steps) for device in devices]
        refusing = [device.node for device in devices if device.refuses_all]
        return Part(PROTOCOL, devices, obstacle, None, remarks, refusing, steps)

    def _claims(
        self, analysis: RingAnalysis, device: RingDevice, declaration: Declaration
    ) -> Claims:
        place = device.network, device.node
        nodes = (node for on in analysis.networks if on.id == device.network for node in on.nodes)
        heard = next((node for node in nodes if node.node == device.node), None)
        has_twin = any(
            (each.rule, each.network, each.node) == ("node.duplicate", *place)
            for each in analysis.findings
        )
        return Claims(declaration, device, heard, self._answers, has_twin)

    def _devices_of(
        self, network: NetworkReport, findings: _ByNode, wanted: Collection[int]
    ) -> Iterator[RingDevice]:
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
    ) -> RingDevice:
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
        return RingDevice(
            *key, node.name, took_turn, results, behaviours_of(node), services, margins
        )

    def _unheard(self, network: str | None, number: int, own: dict[str, Finding]) -> RingDevice:
        results = tuple(judge_node(network, number, None, own, sees_unicast=True))
        services = self._services.of(network, number)
        return RingDevice(
            network, number, None, False, results, behaviours_of(None), services, Margins()
        )
