"""The transactions of a capture, in the order of their first messages, as they complete."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator

from analyzer.devicenet.model.events import Exchange
from analyzer.flnet.model.transactions import Transaction
from analyzer.jobs.analysis import warn_of_capture
from analyzer.model import BulkItem, Text
from analyzer.model.listeners import Listener
from analyzer.model.networks import NetworkChoice
from analyzer.protocols import start_engine
from analyzer.protocols.options import Options

# An open transaction holds back those after it, for example on a network that has gone silent.
_MAX_HELD_BACK = 20_000


def read_transactions(
    items: Iterable[BulkItem],
    options: Options,
    choice: NetworkChoice,
    node: int | None,
    warn: Callable[[Text], None],
) -> Iterator[Transaction | Exchange]:
    queue: deque[Transaction | Exchange] = deque()
    count = 0

    def keep(transaction: Transaction | Exchange) -> None:
        nonlocal count
        involved = node in (None, transaction.client, transaction.server)
        if involved and choice.matches(transaction.network):
            queue.append(transaction)
            count += 1

    engine = start_engine(
        options.with_listeners(Listener(Transaction, keep), Listener(Exchange, keep))
    )
    for item in items:
        engine.feed(item)
        while queue and (queue[0].is_closed or len(queue) > _MAX_HELD_BACK):
            yield queue.popleft()
    analysis = engine.finish()
    choice.require_among(
        [*(each.id for each in analysis.networks), *(b.id for b in analysis.buses)]
    )
    yield from queue
    warn_of_capture(analysis, warn, "capture.no-unicast")
    if not count and analysis.capture.has_frames:
        warn(
            Text("No messages found." if node is None else "No messages of node {node}.", node=node)
        )
