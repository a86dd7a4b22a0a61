"""Transactions and exchanges, as the rows of `flnet messages`, by their first frame."""

import pickle
from collections import defaultdict
from datetime import tzinfo
from typing import Any

from analyzer.devicenet.model.events import Exchange
from analyzer.devicenet.views.exchange_list import ExchangeRows, summary_of
from analyzer.flnet.model.transactions import Transaction
from analyzer.flnet.views.transaction_list import TransactionRows
from analyzer.jobs.browse.frame_set import FrameSet
from analyzer.jobs.browse.scratch import Scratch
from dissectors.flnet.codes import RESPONSE_OFFSET, Tcd
from dissectors.flnet.wording import destination_name

_AT_ONCE = 64  # exchanges; a master has one open with each slave
_ABOUT_LOGS = (Tcd.LOG_READ, Tcd.LOG_READ + RESPONSE_OFFSET, Tcd.LOG_CLEAR)
MessageRow = dict[str, Any]


class Messages:
    def __init__(self, scratch: Scratch, zone: tzinfo | None) -> None:
        self._scratch = scratch
        self._zone = zone
        self._table = TransactionRows(zone, with_bodies=False)
        self._open: dict[int, Transaction | Exchange] = {}
        self._frames: defaultdict[str | None, FrameSet] = defaultdict(FrameSet)

    def add(self, transaction: Transaction | Exchange) -> None:
        frame = transaction.first_message.frame
        self._open[frame] = transaction
        for network in (None, transaction.network):
            self._frames[network].add(frame)

    def file_closed(self) -> None:
        """Move to disk those that can no longer change."""
        closed = {frame: each for frame, each in self._open.items() if each.is_closed}
        self._scratch.run_many(
            "INSERT INTO messages VALUES (?, ?, ?)",
            [
                (frame, each.response and each.response.frame, pickle.dumps(self._kept(each)))
                for frame, each in closed.items()
            ],
        )
        for frame in closed:
            del self._open[frame]

    def _kept(self, each: Transaction | Exchange) -> Transaction | Exchange | MessageRow:
        """Most are described only when read. A log is told against the one before it."""
        if isinstance(each, Transaction) and each.first_message.header.tcd in _ABOUT_LOGS:
            return next(self._table.rows([each]))
        return each

    def frames(self, networks: tuple[str, ...] | None) -> FrameSet:
        if networks is None or len(networks) == 1:
            return self._frames[networks[0] if networks else None]
        merged = FrameSet()
        sets = [self._frames[network] for network in networks]
        merged.extend(sorted(each[row] for each in sets for row in range(len(each))))
        return merged

    def row_with(self, frame: int) -> MessageRow | None:
        """The transaction whose request or response is this frame."""
        for first, each in self._open.items():
            if frame in (first, each.response and each.response.frame):
                return self._row(each)
        query = "SELECT row FROM messages WHERE frame = ? OR response = ?"
        kept = self._scratch.unpacked(query, frame, frame)
        return None if kept is None else self._row(kept)

    def row_before(self, frame: int, bus: str, nodes: set[int | None]) -> MessageRow | None:
        """The last exchange between two nodes, to which a fragment or its ack belongs."""
        frames = self._frames[bus]
        end = frames.rows_before(frame)
        rows = (self.row_with(frames[at]) for at in reversed(range(max(0, end - _AT_ONCE), end)))
        return next((row for row in rows if row and {row["client"], row["server"]} == nodes), None)

    def _row(self, each: Transaction | Exchange | MessageRow) -> MessageRow:
        if isinstance(each, Exchange):
            row = ExchangeRows(self._zone, with_bodies=False).row(each)
            return row | {
                "summary": summary_of(row),
                "server_name": str(each.server),
                "exchange": each,
            }
        if isinstance(each, Transaction):
            each = next(TransactionRows(self._zone, with_bodies=False).rows([each]))
        summary = " -> ".join(filter(None, (each["request"], each["response"])))
        return each | {"summary": summary, "server_name": destination_name(each["server"])}

    def drop_before(self, frame: int) -> None:
        for frames in self._frames.values():
            frames.drop_before(frame)
