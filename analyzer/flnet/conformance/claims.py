"""A device against its declaration: a result for each claim, and what is not held against it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property, partial
from typing import TypeVar

from analyzer.findings.check.judging import TWINS
from analyzer.findings.check.results import Result, Step
from analyzer.findings.results import Status
from analyzer.flnet.conformance.declaration import SERVICE_IDS, TRANSPARENT, Declaration, service_id
from analyzer.flnet.conformance.results import Outcome, RingDevice, Role, ServiceCoverage
from analyzer.flnet.model.results import NodeReport
from analyzer.flnet.model.transactions import Message, Transaction
from analyzer.flnet.model.turns import Activity
from analyzer.model import Text, counted
from dissectors.flnet.acks import ACK_DELIVERED
from dissectors.flnet.codes import RESPONSE_OFFSET, RESULT_UNSUPPORTED, SERVICE_NAMES, Tcd, name_of
from dissectors.flnet.header import MAX_DATA_BYTES
from dissectors.flnet.services import SELECTOR_NAMES, BlockRead, Misfit, ParameterWrite

_IDS = {**{SERVICE_NAMES[tcd]: each for tcd, each in SERVICE_IDS.items()}, name_of(0): TRANSPARENT}
_FRAMES_KEPT = 5

_NEED_SPLIT_DATA = ("cyclic.order", "cyclic.incomplete")
NEED_MEMORY = (*_NEED_SPLIT_DATA, "cyclic.count", "cyclic.size", "memory.range")
_NEED_AREAS_TAKEN = ("join.overlap", "bench.overlap")
SERVICE_JUDGED_BY = {
    "consistency.parameters": "parameter-read",
    "consistency.write": "parameter-write",
    "consistency.profile": "profile-read",
}
_NEED_ONE_SERVED = {
    **{f"bench.{each}": (each,) for each in _IDS.values()},
    "bench.stop-start": ("stop", "start"),
    "bench.too-large": ("byte-read", "byte-write", "word-read", "word-write", "echo"),
    "bench.bad-selector": ("parameter-write",),
    **{rule: (service,) for rule, service in SERVICE_JUDGED_BY.items()},
}
_WITHOUT_LAYOUT = frozenset({TRANSPARENT, SERVICE_IDS[Tcd.VENDOR]})

_Test = TypeVar("_Test", Result, Step)
_Key = tuple[str | None, int, str]
"""A network, a server and a service."""


class Answers:
    """What a claim rests on, beyond the counts of the coverage."""

    def __init__(self) -> None:
        self.denials: defaultdict[_Key, list[int]] = defaultdict(list)
        """The first frames that answer a proper request with "not supported"."""
        self.deliveries: Counter[_Key] = Counter()
        """Transparent messages that were acknowledged."""

    def add(self, transaction: Transaction) -> None:
        place, response = (transaction.network, transaction.server), transaction.response
        if service_id(transaction.first_message.header.tcd) == TRANSPARENT:
            self.deliveries[*place, TRANSPARENT] += transaction.ack_status == ACK_DELIVERED
        elif response and response.header.m_rlt == RESULT_UNSUPPORTED:
            service = SERVICE_IDS.get(response.header.tcd - RESPONSE_OFFSET)
            # A device with vendor messages of its own rightly lacks another maker's.
            if service and service not in _WITHOUT_LAYOUT and _is_proper(transaction.request):
                frames = self.denials[*place, service]
                frames += [response.frame] * (len(frames) < _FRAMES_KEPT)


def _is_proper(request: Message | None) -> bool:
    """No manual says which result a senseless request gets."""
    if request is None:
        return True
    body = request.body
    if isinstance(body, BlockRead):
        return 0 < body.size * (2 if body.in_words else 1) <= MAX_DATA_BYTES
    if isinstance(body, ParameterWrite):
        return body.selector in SELECTOR_NAMES
    return not isinstance(body, Misfit) and len(request.data) <= MAX_DATA_BYTES


class Claims:
    """One device's. What the capture shows it doing applies to it, whatever it declares."""

    def __init__(
        self,
        declaration: Declaration,
        device: RingDevice,
        heard: NodeReport | None,
        answers: Answers,
        has_twin: bool,
    ) -> None:
        self._declared = declaration
        self._device = device
        self._answers = answers
        self._has_twin = has_twin
        self._words = heard.area1.size + heard.area2.size if heard else 0
        deeds = heard.deeds if heard else {}
        self._splits = 2 * self._words > MAX_DATA_BYTES or Activity.SPLIT_TURN in deeds
        self._has_memory = (
            self._words > 0
            or self._splits
            or bool(deeds.keys() & {Activity.DATA_TURN, Activity.OVERLAP_FLAGGED})
        )

    def device(self) -> RingDevice:
        results = tuple(map(self._excuse, self._device.results))
        return replace(self._device, results=results, claims=tuple(self._results()))

    def steps(self, steps: Iterable[Step]) -> list[Step]:
        return [self._excuse(each) if each.node == self._device.node else each for each in steps]

    def _excuse(self, test: _Test) -> _Test:
        """Only what was not exercised: a failure stands, whatever is declared."""
        name = test.id if isinstance(test, Step) else test.rule
        if test.status is Status.NOT_EXERCISED and name in self._ruled_out:
            return replace(test, applies=False, advice=Text("The declaration rules this out."))
        return test

    @cached_property
    def _ruled_out(self) -> set[str]:
        """Ids of rules and steps."""
        declared, ids = self._declared, set[str]()
        if not (declared.common_memory or self._has_memory):
            ids.update(NEED_MEMORY, _NEED_AREAS_TAKEN)
        if not (declared.split_data or self._splits or self._hides_memory):
            ids.update(_NEED_SPLIT_DATA)
        if declared.served is not None:
            served = declared.served | self._undeclared()
            ids.update(each for each, needs in _NEED_ONE_SERVED.items() if served.isdisjoint(needs))
            if declared.used is not None and served | declared.used <= _WITHOUT_LAYOUT:
                ids.add("message.payload")
        return ids

    def remarks(self) -> Iterator[Text]:
        if undeclared := self._undeclared():
            yield Text(
                "Node {node} also serves what it does not declare, so that is judged too: {names}.",
                node=self._device.node,
                names=tuple(sorted(undeclared)),
            )

    def _results(self) -> Iterator[Result]:
        declared = self._declared
        if self._hides_memory:
            seen = Text("It has a part of common memory, or asked for one.")
            yield self._contradicted("common-memory", Text("It has no common memory."), seen)
        elif self._splits and not declared.split_data:
            seen = Text("It has over 512 words of common memory, or sent a turn in several blocks.")
            yield self._contradicted("split-data", Text("It never splits its data."), seen)
        for use in self._device.services:
            if use.role is Role.SERVER and _IDS[use.service] in (declared.served or ()):
                yield self._as_server(use)
        for use in self._device.services:
            if use.role is Role.CLIENT and _IDS[use.service] in (declared.used or ()):
                yield self._as_client(use)

    @property
    def _hides_memory(self) -> bool:
        return self._has_memory and not self._declared.common_memory

    def _undeclared(self) -> set[str]:
        if self._declared.served is None:
            return set()
        uses = (use for use in self._device.services if use.role is Role.SERVER)
        answered = {_IDS[use.service] for use in uses if use.outcomes[Outcome.ANSWERED]}
        return answered - self._declared.served

    def _claim(self, name: str, title: Text, expected: Text) -> partial[Result]:
        device, basis = self._device, Text("The declaration {file}", file=self._declared.file)
        place = device.network, device.node
        return partial(
            Result, f"declaration.{name}", *place, expected=expected, title=title, basis=basis
        )

    def _contradicted(self, name: str, expected: Text, observed: Text) -> Result:
        return self._claim(name, Text("Matching its declaration"), expected)(
            Status.INCONCLUSIVE,
            observed=observed,
            reason=Text("The declaration does not describe this device, so it rules nothing out."),
            advice=Text("Correct the declaration, or check that --node names the right device."),
        )

    def _as_server(self, use: ServiceCoverage) -> Result:
        service = _IDS[use.service]
        key = self._device.network, self._device.node, service
        result = self._claim(
            f"serves.{service}",
            Text("Declared as server: {service}", service=use.service),
            Text("It serves what it declares."),
        )
        if frames := tuple(self._answers.denials.get(key, ())):
            denied = partial(
                result, observed=Text("It answered: not supported (M_RLT 2)."), shown_by=frames
            )
            if self._has_twin:
                return denied(Status.INCONCLUSIVE, reason=TWINS.reason, advice=TWINS.advice)
            advice = Text("Add the service to the device, or take it out of the declaration.")
            return denied(Status.FAIL, advice=advice)
        if count := self._answers.deliveries[key]:
            seen = counted(count, "1 message, acknowledged.", "{count:,} messages, acknowledged.")
            return result(Status.PASS, observed=seen, amount=count)
        if count := use.outcomes[Outcome.ANSWERED]:
            seen = counted(count, "1 normal response.", "{count:,} normal responses.")
            return result(Status.PASS, observed=seen, amount=count)
        if use.outcomes[Outcome.REFUSED] or use.outcomes[Outcome.UNSUPPORTED]:
            seen = Text("It refused each request.")
            how = Text("Ask for something that it can do, such as an address that it has.")
        else:
            seen = Text("No answer was seen.") if use.outcomes else Text("It was never asked.")
            how = Text("Send it one from a second node, or with 'flnet bench'.")
        return result(Status.NOT_EXERCISED, observed=seen, advice=how)

    def _as_client(self, use: ServiceCoverage) -> Result:
        result = self._claim(
            f"uses.{_IDS[use.service]}",
            Text("Declared as client: {service}", service=use.service),
            Text("It sends the requests that it declares."),
        )
        if count := use.outcomes.total():
            seen = counted(count, "It sent 1.", "It sent {count:,}.")
            return result(Status.PASS, observed=seen, amount=count)
        how = Text("Have its own program send one while the test runs.")
        return result(Status.NOT_EXERCISED, observed=Text("It sent none."), advice=how)
