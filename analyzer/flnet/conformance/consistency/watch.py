"""Hands each node's settings and transactions to the consistency checks, in the wire's order.

The engine announces a transaction when it opens and fills in the response later. So before
anything else about a node is passed on, the responses that have arrived by then are.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from analyzer.findings.finding import Finding, Occurrence
from analyzer.findings.ledger import Ledger
from analyzer.flnet.conformance.consistency import writes
from analyzer.flnet.conformance.consistency.profiles import judge_profile
from analyzer.flnet.conformance.consistency.reads import ParameterReads
from analyzer.flnet.conformance.consistency.record import Record, areas_in
from analyzer.flnet.model.results import RingAnalysis
from analyzer.flnet.model.transactions import Transaction
from analyzer.flnet.model.turns import FreshStart, SettingsChange
from analyzer.flnet.rules.catalogue import RULES
from analyzer.flnet.rules.doubts import EXCUSES
from analyzer.model import DOUBT_MARGIN, Text
from analyzer.model.listeners import Listener
from dissectors.flnet.codes import RESPONSE_OFFSET, Tcd
from dissectors.flnet.header import Header
from dissectors.flnet.services import Parameters, ParameterWrite, Profile

_SERVICES = (Tcd.PARAMETER_READ, Tcd.PARAMETER_WRITE, Tcd.PROFILE_READ)
_CODES = frozenset(tcd + offset for tcd in _SERVICES for offset in (0, RESPONSE_OFFSET))


class _Node:
    def __init__(self, record: Record) -> None:
        self.record = record
        self.reads = ParameterReads(record)
        self.writes = writes.ParameterWrites(record)
        self.header: Header | None = None
        self.awaited: list[Transaction] = []
        self.changed_tw = False
        self.changed_mft = False


class Consistency:
    def __init__(self, on_breach: Callable[[Occurrence], None] | None = None) -> None:
        self._ledger = Ledger(RULES, EXCUSES, on_breach)
        self._networks: dict[str, dict[int, _Node]] = {}
        self.listeners = (
            Listener(Transaction, self.on_transaction),
            Listener(SettingsChange, self.on_settings),
            Listener(Occurrence, self.on_occurrence),
            Listener(FreshStart, lambda start: self.lose_sight(start.frame)),
        )

    def on_transaction(self, transaction: Transaction) -> None:
        message = transaction.first_message
        if message.header.tcd not in _CODES:
            return
        node = self._caught_up(transaction.network, transaction.server)
        node.awaited.append(transaction)
        if message.header.tcd == Tcd.PARAMETER_WRITE:
            node.writes.note_request(transaction, node.header)
            if isinstance(message.body, ParameterWrite) and message.body.sets_areas:
                node.reads.note_write(areas_in(message.body))

    def on_settings(self, change: SettingsChange) -> None:
        node = self._caught_up(change.network, change.header.src)
        old, new = node.header, change.header
        node.header = new
        node.reads.note_settings(change.time_ns, old, new)
        node.writes.note_settings(change.frame, old, new)
        if old is not None:
            node.changed_tw |= old.tw != new.tw
            node.changed_mft |= old.mft != new.mft

    def on_occurrence(self, occurrence: Occurrence) -> None:
        if occurrence.rule == "node.left" and occurrence.network and occurrence.node:
            node = self._caught_up(occurrence.network, occurrence.node)
            node.writes.note_departure(occurrence.frame)
        elif occurrence.rule in ("ring.silence", "capture.clock"):
            self.lose_sight(occurrence.frame, occurrence.network)

    def lose_sight(self, frame: int, only: str | None = None) -> None:
        """The capture breaks off here, and anything may be written before it goes on."""
        for network, nodes in self._networks.items():
            for number in nodes if only in (None, network) else ():
                self._caught_up(network, number).writes.lose_sight(frame)

    def finish(self, analysis: RingAnalysis) -> list[Finding]:
        for network in analysis.networks:
            for number in self._networks.get(network.id, ()):
                node = self._caught_up(network.id, number)
                node.reads.finish()
                node.writes.finish(network.rotation_series)
        return [_with_doubt_from_loss(finding, analysis) for finding in self._ledger.findings()]

    def kept(self, network: str, number: int) -> Counter[str]:
        node = self._networks.get(network, {}).get(number)
        return node.record.kept if node else Counter()

    def limits_changed(self, network: str, number: int) -> bool:
        """Whether the node's TW, or any MFT of its ring, changed during the capture."""
        nodes = self._networks.get(network, {})
        changed_tw = number in nodes and nodes[number].changed_tw
        return changed_tw or any(node.changed_mft for node in nodes.values())

    def _ring_mft(self, network: str) -> int:
        nodes = self._networks[network].values()
        return max((node.header.mft for node in nodes if node.header), default=0)

    def _caught_up(self, network: str, number: int) -> _Node:
        if network not in self._networks:
            self._networks[network] = {}
            self._ledger.add_network(network, 0)
        nodes = self._networks[network]
        if number not in nodes:
            nodes[number] = _Node(Record(network, number, self._ledger.record))
        node = nodes[number]
        if node.awaited:
            answered = [(each.response.frame, each) for each in node.awaited if each.response]
            node.awaited = [each for each in node.awaited if not (each.response or each.is_closed)]
            for _, transaction in sorted(answered, key=lambda pair: pair[0]):
                self._read_response(node, transaction)
        return node

    def _read_response(self, node: _Node, transaction: Transaction) -> None:
        response = transaction.response
        assert response is not None
        if isinstance(response.body, Profile):
            judge_profile(node.record, response, response.body)
        elif isinstance(response.body, Parameters):
            node.reads.judge(response, response.body, lambda: self._ring_mft(transaction.network))
            node.writes.note_name(transaction, response.body.names.name)
        elif response.header.tcd == Tcd.PARAMETER_WRITE + RESPONSE_OFFSET:
            if transaction.request is None:  # it answers a write that the capture lacks
                node.writes.lose_sight(response.frame)
            else:
                node.writes.note_response(transaction, response)


def _with_doubt_from_loss(finding: Finding, analysis: RingAnalysis) -> Finding:
    if finding.rule != writes.RULE or finding.doubtful:
        return finding
    for loss in analysis.findings:
        is_later = loss.last_time_ns >= finding.first_time_ns - DOUBT_MARGIN
        is_gap = loss.rule in ("capture.gap", "capture.no-unicast")
        if loss.rule == "capture.drops" or (
            is_gap and is_later and loss.network == finding.network
        ):
            doubt = Text("The capture lacks frames, and one of them may be a later write.")
            return replace(finding, doubt=doubt)
    return finding
