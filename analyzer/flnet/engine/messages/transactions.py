"""Pairs requests with their ACKs and responses."""

from collections.abc import Callable

from analyzer.flnet.engine.messages.bodies import fits
from analyzer.flnet.engine.options import RingOptions
from analyzer.flnet.model.transactions import Message, Transaction
from analyzer.model import END_OF_TIME, MILLISECOND, SECOND
from dissectors.flnet.acks import ACK_DELIVERED, Ack
from dissectors.flnet.codes import RESPONSE_OFFSET
from dissectors.flnet.dialects import Maker

MAX_OPEN = 4096
_MAX_OPEN_A_PAIR = 64
_LATE_RESPONSE = 30 * SECOND  # the longest wait of any client that we know: Hitachi's
_GIVEN_UP = 200 * MILLISECOND


class Transactions:
    def __init__(
        self, network: str, options: RingOptions, on_overdue: Callable[[Transaction], None]
    ) -> None:
        self._network = network
        self._timeout = options.response_timeout_ns
        self._listener = options.listener_for(Transaction)
        self._on_overdue = on_overdue
        self._by_pair: dict[tuple[int, int], list[Transaction]] = {}
        self.waiting: dict[Transaction, None] = {}
        """Oldest first."""
        self._overdue: dict[Transaction, None] = {}
        self._answered: dict[tuple[int, int], Transaction] = {}
        """By client and server. A response comes earlier in its turn than the request's ACK."""

    def open(
        self, request: Message, expects_response: bool, maker: Maker | None, is_in_context: bool
    ) -> None:
        client, server = pair = request.header.src, request.header.dst
        transaction = Transaction(
            self._network, client, server, request, expects_response, maker, is_in_context
        )
        if len(others := self._by_pair.get(pair, [])) == _MAX_OPEN_A_PAIR:
            self._close(others[0])
        elif len(self.waiting) + len(self._overdue) >= MAX_OPEN:
            self._close(next(iter(self._overdue or self.waiting)))
        self._by_pair.setdefault(pair, []).append(transaction)
        self.waiting[transaction] = None
        if self._listener:
            self._listener(transaction)

    def find(self, client: int, server: int, seq: int, tcd: int) -> Transaction | None:
        for transaction in reversed(self._by_pair.get((client, server), ())):
            header = transaction.first_message.header
            if header.seq == seq and header.tcd == tcd:
                return transaction
        return None

    def request_for(self, response: Message, abandoned_before: int = 0) -> Transaction | None:
        """Requests before the frame `abandoned_before` count only if there is no other."""
        header = response.header
        candidates = [
            transaction
            for transaction in self._by_pair.get((header.dst, header.src), ())
            if transaction.expects_response
            and transaction.response is None
            and transaction.first_message.header.tcd == header.tcd - RESPONSE_OFFSET
        ]
        if len(candidates) < 2:
            return candidates[0] if candidates else None
        candidates = [c for c in candidates if fits(c.first_message, response)] or candidates
        candidates = [
            c for c in candidates if c.first_message.header.m_add == header.m_add
        ] or candidates
        candidates = [
            c for c in candidates if c.first_message.frame > abandoned_before
        ] or candidates
        # Responses come in order, unless the client had long given up on the older request.
        oldest, newest = candidates[0], candidates[-1]
        waited = newest.first_message.time_ns - oldest.first_message.time_ns
        prompt = response.time_ns - newest.first_message.time_ns
        return newest if oldest in self._overdue or waited > max(_GIVEN_UP, 4 * prompt) else oldest

    def answer(self, transaction: Transaction, response: Message) -> None:
        transaction.response = response
        pair = transaction.client, transaction.server
        if earlier := self._answered.get(pair):
            self._close(earlier)
        if transaction.ack_status is None:
            self.waiting.pop(transaction, None)
            self._overdue.pop(transaction, None)
            self._answered[pair] = transaction
        else:
            self._close(transaction)

    def acknowledge(self, receiver: int, ack: Ack) -> None:
        if transaction := self.find(ack.node, receiver, ack.seq, ack.tcd):
            transaction.ack_status = ack.status
            is_done = transaction.response is not None or not transaction.expects_response
            if is_done and ack.status == ACK_DELIVERED:
                self._close(transaction)

    def add_orphan(self, response: Message, maker: Maker | None) -> None:
        if self._listener:
            client, server = response.header.dst, response.header.src
            orphan = Transaction(self._network, client, server, None, True, maker, False, response)
            orphan.is_closed = True
            self._listener(orphan)

    @property
    def next_expiry(self) -> int:
        """Up to this time, `expire` does nothing."""
        due = END_OF_TIME
        for oldest in self.waiting:
            due = oldest.first_message.time_ns + self._timeout
            break
        for oldest in self._answered.values():
            due = min(due, oldest.first_message.time_ns + self._timeout)
            break
        for oldest in self._overdue:
            return min(due, oldest.first_message.time_ns + self._timeout + _LATE_RESPONSE)
        return due

    def expire(self, now: int) -> None:
        while self.waiting and _age(oldest := next(iter(self.waiting)), now) > self._timeout:
            if oldest.expects_response:
                del self.waiting[oldest]
                self._overdue[oldest] = None
                self._on_overdue(oldest)
            else:
                self._close(oldest)
        while (
            self._answered
            and _age(oldest := next(iter(self._answered.values())), now) > self._timeout
        ):
            self._close(oldest)
        limit = self._timeout + _LATE_RESPONSE
        while self._overdue and _age(oldest := next(iter(self._overdue)), now) > limit:
            self._close(oldest)

    def stop_timing(self) -> None:
        """The clock or the capture broke, so no wait across this point can be judged."""
        self._overdue.update(self.waiting)
        self.waiting.clear()

    def close_all(self) -> None:
        for transaction in [*self._overdue, *self.waiting, *self._answered.values()]:
            self._close(transaction)

    def _close(self, transaction: Transaction) -> None:
        transaction.is_closed = True
        pair = transaction.client, transaction.server
        (others := self._by_pair[pair]).remove(transaction)
        if not others:
            del self._by_pair[pair]
        if self._answered.get(pair) is transaction:
            del self._answered[pair]
        self.waiting.pop(transaction, None)
        self._overdue.pop(transaction, None)


def _age(transaction: Transaction, now: int) -> int:
    return now - transaction.first_message.time_ns
