"""`flnet check` and `flnet messages` for a maker's own tests."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

from analyzer.capture.sources import PathName
from analyzer.findings.check.results import CheckReport
from analyzer.flnet.conformance.declaration import read_declaration, service_id
from analyzer.flnet.model.transactions import Message
from analyzer.flnet.model.transactions import Transaction as Tracked
from analyzer.flnet.views.transaction_list import result_of
from analyzer.jobs.analysis import items_of, narrow, options_of
from analyzer.jobs.checking import refuse_nameless, run_checks
from analyzer.jobs.transactions import read_transactions
from analyzer.model import SECOND, InputError, Text, milliseconds
from analyzer.model.listeners import DEFAULT_RESPONSE_TIMEOUT
from analyzer.model.networks import NetworkChoice
from analyzer.protocols.plan_files import load_any_plan
from analyzer.protocols.plans import with_plan
from analyzer.protocols.results import Analysis
from dissectors.flnet.codes import RESPONSE_OFFSET

_NODES = range(255)


@dataclass(frozen=True)
class Transaction:
    """A message with its ACK and its response. A message's `header` and `body` are those of the
    [plain decoders](scapy.md#without-scapy)."""

    network: str
    client: int
    server: int
    """255 for a broadcast."""
    service: str | None
    """As a [declaration](check.md#declarations) names it; None for any other code."""
    result: str
    """`ok`, `error`, `not supported`, `bad data`, `no response`, `not delivered`, `sent` if no
    response is due, or `not seen` if the capture cannot tell."""
    request: Message | None
    """None if only the response is in the capture."""
    response: Message | None
    ack_status: int | None
    """1 is delivered; None if no ACK was seen."""
    resends: int
    response_ms: float | None


def check(
    source: PathName | Iterable[object],
    *,
    nodes: Collection[int] = (),
    plan: PathName | None = None,
    declaration: PathName | None = None,
    require_all: bool = False,
    network: str | None = None,
    vendors: Mapping[int, str] | None = None,
    response_timeout: float = DEFAULT_RESPONSE_TIMEOUT / SECOND,
    bitrate: int | None = None,
) -> CheckReport[Analysis]:
    """Judge the `nodes`, or all, as `flnet check` does. Nothing is sent.

    `plan` and `declaration` are files, and a declaration needs `nodes`. The source and the last
    four options are those of `analyze`. Without `require_all`, a pass may leave rules untested.

    In a test, write `assert report.verdict == "pass", str(report)`.
    """
    if any(node not in _NODES for node in nodes):
        raise InputError(Text("a node's number is a whole number from 0 to 254"))
    planned = None if plan is None else load_any_plan(str(plan))
    declared = None if declaration is None else read_declaration(declaration)
    refuse_nameless(declared, nodes)
    options = with_plan(options_of(vendors, response_timeout, bitrate), planned)
    analysis, checker = run_checks(items_of(source), options)
    analysis = narrow(analysis, NetworkChoice(network))
    return checker.finish(analysis, nodes, planned, declaration=declared, require_all=require_all)


def transactions(
    source: PathName | Iterable[object],
    *,
    node: int | None = None,
    network: str | None = None,
    vendors: Mapping[int, str] | None = None,
    response_timeout: float = DEFAULT_RESPONSE_TIMEOUT / SECOND,
) -> list[Transaction]:
    """FL-net's requests with their ACKs and responses, in order, as `flnet messages` pairs them.

    `node` keeps those that it sent or was sent. The rest is as for `analyze`, which also tells
    whether the capture lost frames. DeviceNet's explicit messages are left out.
    """
    options, choice = options_of(vendors, response_timeout, None), NetworkChoice(network)
    found = read_transactions(items_of(source), options, choice, node, warn=lambda _: None)
    # Until the end, a response may still join a transaction that was handed on early.
    return [_settled(each) for each in list(found) if isinstance(each, Tracked)]


def _settled(it: Tracked) -> Transaction:
    tcd, took = it.first_message.header.tcd, it.response_time_ns
    return Transaction(
        *(it.network, it.client, it.server),
        service_id(tcd if it.request else tcd - RESPONSE_OFFSET),
        result_of(it),
        it.request,
        it.response,
        it.ack_status,
        it.resends,
        None if took is None else milliseconds(took),
    )
