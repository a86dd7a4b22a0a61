"""Pairs requests with their ACKs and responses."""

from collections.abc import Callable

from analyzer.engine.clock import Clock
from analyzer.engine.options import Options
from analyzer.engine.reporter import Reporter
from analyzer.model.transactions import Message, Transaction
from analyzer.model.units import MILLISECOND, SECOND
from dissectors.flnet.codes import RESPONSE_OFFSET

MAX_OPEN = 4096
_MAX_OPEN_A_PAIR = 64
_LATE_RESPONSE = 30 * SECOND  # the longest wait of any client that we know: Hitachi's
_GIVEN_UP = 200 * MILLISECOND


class Transactions:
    def __init__(
        self,
        clock: Clock,
        report: Reporter,
        options: Options,
        on_overdue: Callable[[Transaction], None],
    ) -> None:
        self._clock = clock
        self._network = report.network
        self._timeout = options.response_timeout_ns
        self._listener = options.on_transaction
        self._on_overdue = on_overdue
        self._by_pair: dict[tuple[int, int], list[Transaction]] = {}
        self.waiting: dict[Transaction, None] = {}
        """Oldest first."""
        self._overdue: dict[Transaction, None] = {}

    def open(self, request: Message, expects_response: bool) -> None:
        header = request.header
        transaction = Transaction(self._network, header.src, header.dst, request, expects_response)
        pair = self._by_pair.setdefault((header.src, header.dst), [])
        if len(pair) == _MAX_OPEN_A_PAIR:
            self._close(pair[0])
        elif len(self.waiting) + len(self._overdue) >= MAX_OPEN:
            self._close(next(iter(self._overdue or self.waiting)))
        pair.append(transaction)
        self.waiting[transaction] = None
        if self._listener:
            self._listener(transaction)

    def find(self, client: int, server: int, seq: int, tcd: int) -> Transaction | None:
        for transaction in reversed(self._by_pair.get((client, server), ())):
            header = transaction.first_message.header
            if header.seq == seq and header.tcd == tcd:
                return transaction
        return None

    def request_for(self, response: Message) -> Transaction | None:
        header = response.header
        candidates = [
            transaction
            for transaction in self._by_pair.get((header.dst, header.src), ())
            if transaction.expects_response
            and transaction.first_message.header.tcd == header.tcd - RESPONSE_OFFSET
        ]
        if len(candidates) < 2:
            return candidates[0] if candidates else None
        candidates = [
            transaction
            for transaction in candidates
            if transaction.first_message.header.m_add == header.m_add
        ] or candidates
        # Responses come in order, unless the client had long given up on the older request.
        oldest, newest = candidates[0], candidates[-1]
        waited = newest.first_message.time_ns - oldest.first_message.time_ns
        prompt = response.time_ns - newest.first_message.time_ns
        return newest if oldest.is_overdue or waited > max(_GIVEN_UP, 4 * prompt) else oldest

    def answer(self, transaction: Transaction, response: Message) -> None:
        transaction.response = response
        self._close(transaction)

    def add_orphan(self, response: Message) -> None:
        if self._listener:
            header = response.header
            self._listener(
                Transaction(
                    self._network, header.dst, header.src, None, True, response, is_closed=True
                )
            )

    def expire(self, now: int) -> None:
        while self.waiting and _age(oldest := next(iter(self.waiting)), now) > self._timeout:
            if oldest.expects_response:
                del self.waiting[oldest]
                self._overdue[oldest] = None
                oldest.is_overdue = True
                self._on_overdue(oldest)
            else:
                self._close(oldest)
        limit = self._timeout + _LATE_RESPONSE
        while self._overdue and _age(oldest := next(iter(self._overdue)), now) > limit:
            self._close(oldest)

    def stop_timing(self) -> None:
        """The clock or the capture broke, so no wait across this point can be judged."""
        self._overdue.update(self.waiting)
        self.waiting.clear()

    def close_all(self) -> None:
        for transaction in [*self._overdue, *self.waiting]:
            self._close(transaction)

    def _close(self, transaction: Transaction) -> None:
        transaction.is_closed = True
        self._by_pair[transaction.client, transaction.server].remove(transaction)
        self.waiting.pop(transaction, None)
        self._overdue.pop(transaction, None)


def _age(transaction: Transaction, now: int) -> int:
    return now - transaction.first_message.time_ns
