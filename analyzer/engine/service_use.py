"""Totals over all transactions: response times, who controlled whom, and rising log counters."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace

from analyzer.model.logs import CounterRise, rises_between
from analyzer.model.results import Control, LogRise, ServiceTimes
from analyzer.model.transactions import Message, Transaction
from analyzer.model.units import END_OF_TIME, milliseconds
from dissectors.flnet.codes import RESULT_NORMAL, SERVICE_NAMES, Tcd
from dissectors.flnet.header import EVERYONE
from dissectors.flnet.services import Log

MAX_CONTROLS = 1024
CONTROL_CODES = frozenset(
    {Tcd.STOP, Tcd.START, Tcd.BYTE_WRITE, Tcd.WORD_WRITE, Tcd.PARAMETER_WRITE}
)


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


class ServiceUse:
    def __init__(self) -> None:
        self._times: defaultdict[tuple[int, int], _Times] = defaultdict(_Times)
        self._controls: dict[tuple[int, int, int], Control] = {}
        self._logs: dict[int, _Logs] = {}

    def add_request(self, request: Message) -> None:
        header = request.header
        if header.tcd in SERVICE_NAMES and header.dst != EVERYONE:
            self._times[header.dst, header.tcd].requests += 1
        if header.tcd in CONTROL_CODES:
            self._add_control(request)
        elif header.tcd == Tcd.LOG_CLEAR:
            for node, logs in self._logs.items():
                if header.dst in (node, EVERYONE):
                    logs.baseline = None

    def add_answer(self, transaction: Transaction, response: Message) -> None:
        tcd = transaction.first_message.header.tcd
        if tcd not in SERVICE_NAMES:
            return
        times, took = (
            self._times[transaction.server, tcd],
            max(0, transaction.response_time_ns or 0),
        )
        was_refused = response.header.m_rlt != RESULT_NORMAL
        times.answered += 1
        times.refused += was_refused
        times.total += took
        if not times.shortest <= took <= times.longest:
            times.shortest, times.longest = min(times.shortest, took), max(times.longest, took)
        key = transaction.client, transaction.server, tcd
        if not was_refused and (control := self._controls.get(key)):
            self._controls[key] = replace(control, accepted=control.accepted + 1)

    def add_log(self, response: Message, log: Log) -> None:
        logs = self._logs.setdefault(response.header.src, _Logs(response, response, None))
        rises = rises_between(logs.baseline, log) if logs.baseline else None
        if rises is not None:
            logs.rises.update({counter.index: counter.rise for counter in rises})
            logs.compared += 1
        logs.last, logs.baseline = response, log

    def response_times(self) -> tuple[ServiceTimes, ...]:
        return tuple(
            ServiceTimes(
                server,
                tcd,
                SERVICE_NAMES[tcd],
                times.requests,
                times.answered,
                times.refused,
                milliseconds(times.shortest) if times.answered else None,
                milliseconds(times.total / times.answered) if times.answered else None,
                milliseconds(times.longest) if times.answered else None,
            )
            for (server, tcd), times in sorted(self._times.items())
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

    def _add_control(self, request: Message) -> None:
        header, frame, time = request.header, request.frame, request.time_ns
        key = header.src, header.dst, header.tcd
        if control := self._controls.get(key):
            count = control.count + 1
            self._controls[key] = replace(control, count=count, last_frame=frame, last_time_ns=time)
        elif len(self._controls) < MAX_CONTROLS:
            service = SERVICE_NAMES[header.tcd]
            self._controls[key] = Control(*key, service, 1, 0, frame, frame, time, time)
