"""Totals over all transactions: response times, who controlled whom, and rising log counters."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace

from analyzer.flnet.model.logs import CounterRise, rises_between
from analyzer.flnet.model.results import Control, LogRise, ServiceTimes
from analyzer.flnet.model.services import Service, service_of
from analyzer.flnet.model.transactions import Message, Transaction
from analyzer.model import END_OF_TIME, milliseconds
from dissectors.flnet.codes import Tcd
from dissectors.flnet.header import EVERYONE
from dissectors.flnet.services import Log

MAX_CONTROLS = 1024


@dataclass(slots=True)
class _Times:
    requests: int = 0
    answered: int = 0
    refused: int = 0
    total: int = 0
    shortest: int = END_OF_TIME
    longest: int = 0


@dataclass(slots=True)
class _Logs:
    first: Message
    last: Message
    baseline: Log | None
    rises: Counter[int] = field(default_factory=Counter)
    compared: int = 0
    clears: int = 0
    """Since the baseline, without those that were refused."""


class ServiceUse:
    def __init__(self) -> None:
        self._times: defaultdict[tuple[int, int, str], _Times] = defaultdict(_Times)
        self._controls: dict[tuple[int, int, int, str], Control] = {}
        self._logs: dict[int, _Logs] = {}

    def add_request(self, request: Message, service: Service) -> None:
        header = request.header
        if header.dst != EVERYONE:
            self._times[header.dst, service.tcd, service.name].requests += 1
        if service.is_control:
            self._add_control(request, service)
        elif service.tcd == Tcd.LOG_CLEAR:
            for node, logs in self._logs.items():
                logs.clears += header.dst in (node, EVERYONE)

    def add_answer(self, transaction: Transaction, was_refused: bool) -> None:
        service = service_of(transaction.first_message, transaction.maker)
        if service is None:
            return
        times = self._times[transaction.server, service.tcd, service.name]
        took = max(0, transaction.response_time_ns or 0)
        times.answered += 1
        times.refused += was_refused
        times.total += took
        if not times.shortest <= took <= times.longest:
            times.shortest, times.longest = min(times.shortest, took), max(times.longest, took)
        key = transaction.client, transaction.server, service.tcd, service.name
        if not was_refused:
            if control := self._controls.get(key):
                self._controls[key] = replace(control, accepted=control.accepted + 1)
        elif service.tcd == Tcd.LOG_CLEAR and (logs := self._logs.get(transaction.server)):
            logs.clears -= 1

    def add_log(self, response: Message, log: Log) -> None:
        logs = self._logs.setdefault(response.header.src, _Logs(response, response, None))
        was_reset = logs.clears > 0 or logs.last.header.v_seq != response.header.v_seq
        rises = rises_between(logs.baseline, log) if logs.baseline and not was_reset else None
        if rises is not None:
            logs.rises.update({counter.index: counter.rise for counter in rises})
            logs.compared += 1
        logs.last, logs.baseline, logs.clears = response, log, 0

    def response_times(self) -> tuple[ServiceTimes, ...]:
        return tuple(
            ServiceTimes(
                server,
                tcd,
                name,
                times.requests,
                times.answered,
                times.refused,
                milliseconds(times.shortest) if times.answered else None,
                milliseconds(times.total / times.answered) if times.answered else None,
                milliseconds(times.longest) if times.answered else None,
            )
            for (server, tcd, name), times in sorted(self._times.items())
        )

    def controls(self) -> tuple[Control, ...]:
        return tuple(self._controls.values())

    def log_rises(self) -> tuple[LogRise, ...]:
        return tuple(
            LogRise(
                node,
                logs.first.frame,
                logs.last.frame,
                tuple(CounterRise(*counter) for counter in sorted(logs.rises.items())),
            )
            for node, logs in sorted(self._logs.items())
            if logs.compared
        )

    def _add_control(self, request: Message, service: Service) -> None:
        header, frame, time = request.header, request.frame, request.time_ns
        key = header.src, header.dst, service.tcd, service.name
        if control := self._controls.get(key):
            count = control.count + 1
            self._controls[key] = replace(control, count=count, last_frame=frame, last_time_ns=time)
        elif len(self._controls) < MAX_CONTROLS:
            self._controls[key] = Control(*key, 1, 0, frame, frame, time, time)
