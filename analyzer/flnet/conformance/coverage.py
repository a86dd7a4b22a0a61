"""Which behaviour and which services a capture shows of each node."""

from collections import Counter, defaultdict
from collections.abc import Callable

from analyzer.findings.check.results import Behaviour
from analyzer.flnet.conformance.criteria import SILENCE_SUCCESSOR, TAKE_ITS_AREAS, WITHHOLD_ACKS
from analyzer.flnet.conformance.results import Outcome, Role, ServiceCoverage
from analyzer.flnet.model.results import NodeReport
from analyzer.flnet.model.transactions import Transaction
from analyzer.flnet.model.turns import Activity
from analyzer.model import Text, translatable
from dissectors.flnet.codes import (
    RESPONSE_OFFSET,
    RESULT_NORMAL,
    RESULT_UNSUPPORTED,
    SERVICE_NAMES,
    TRANSPARENT_CODES,
)

_TRANSPARENT = translatable("transparent message")
_SERVICES = (*SERVICE_NAMES.values(), _TRANSPARENT)
_RESULTS = {RESULT_NORMAL: Outcome.ANSWERED, RESULT_UNSUPPORTED: Outcome.UNSUPPORTED}

# Each is counted only where a rule judged it. No rule can judge the one without an activity.
_BEHAVIOURS: dict[Activity | None, Behaviour] = {
    Activity.COLD_START: Behaviour(
        "cold-start",
        Text("Cold start"),
        Text("Start the capture, then switch on all nodes together."),
    ),
    None: Behaviour(
        "running-join",
        Text("Joining a running ring"),
        Text("A capture does not show how long it listened first. 'flnet bench' times that."),
    ),
    Activity.REISSUE: Behaviour(
        "reissue",
        Text("Reissuing a lost token"),
        Text("Switch off the node just before it in the ring."),
    ),
    Activity.MEMBER_DROPPED: Behaviour(
        "drop-member",
        Text("Dropping a silent member"),
        SILENCE_SUCCESSOR,
    ),
    Activity.AREAS_CONTESTED: Behaviour(
        "overlap",
        Text("Reacting to an overlap"),
        TAKE_ITS_AREAS,
    ),
    Activity.SPLIT_TURN: Behaviour(
        "split-data",
        Text("Sending split data"),
        Text("Give it over 512 words of common memory."),
    ),
    Activity.ACK: Behaviour(
        "ack",
        Text("Acknowledging a message"),
        Text("Send it a 1:1 message from a second node."),
    ),
    Activity.RESENDS_COUNTED: Behaviour(
        "resend",
        Text("Resending a message"),
        WITHHOLD_ACKS,
    ),
}


def behaviours_of(node: NodeReport | None) -> dict[Behaviour, int]:
    deeds = node.deeds if node else {}
    return {behaviour: deeds.get(deed, 0) if deed else 0 for deed, behaviour in _BEHAVIOURS.items()}


class ServiceTally:
    """Counts how each transaction ended. It holds only those that are still open."""

    def __init__(self, on_closed: Callable[[Transaction], None]) -> None:
        self._on_closed = on_closed
        self._open: list[Transaction] = []
        self._counts: defaultdict[tuple[str | None, int, str, Role], Counter[Outcome]]
        self._counts = defaultdict(Counter)

    def add(self, transaction: Transaction) -> None:
        self._open.append(transaction)

    def count_closed(self) -> None:
        transactions, self._open = self._open, []
        for transaction in transactions:
            if transaction.is_closed:
                self._count(transaction)
                self._on_closed(transaction)
            else:
                self._open.append(transaction)

    def of(self, network: str | None, node: int) -> tuple[ServiceCoverage, ...]:
        return tuple(
            ServiceCoverage(name, role, self._counts.get((network, node, name, role), Counter()))
            for name in _SERVICES
            for role in Role
        )

    def _count(self, transaction: Transaction) -> None:
        tcd = transaction.first_message.header.tcd
        if tcd in TRANSPARENT_CODES:
            service, outcome = _TRANSPARENT, Outcome.ONE_WAY
        elif name := SERVICE_NAMES.get(tcd if transaction.request else tcd - RESPONSE_OFFSET):
            service, outcome = name, _outcome(transaction)
        else:
            return
        network = transaction.network
        self._counts[network, transaction.server, service, Role.SERVER][outcome] += 1
        if transaction.request is not None:
            self._counts[network, transaction.client, service, Role.CLIENT][outcome] += 1


def _outcome(transaction: Transaction) -> Outcome:
    if transaction.response is not None:
        return _RESULTS.get(transaction.response.header.m_rlt, Outcome.REFUSED)
    return Outcome.UNANSWERED if transaction.expects_response else Outcome.ONE_WAY
