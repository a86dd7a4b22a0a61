"""The transactions of a capture, as the rows of `flnet messages`, by their first frame."""

import pickle
from collections import defaultdict
from datetime import tzinfo
from typing import Any

from analyzer.flnet.model.transactions import Transaction
from analyzer.flnet.views.transaction_list import TransactionRows
from analyzer.jobs.browse.frame_set import FrameSet
from analyzer.jobs.browse.scratch import Scratch

MessageRow = dict[str, Any]


class Messages:
    def __init__(self, scratch: Scratch, zone: tzinfo | None) -> None:
        self._scratch = scratch
        self._zone = zone
        self._table = TransactionRows(zone, with_bodies=False)
        self._open: dict[int, Transaction] = {}
        self._frames: defaultdict[str | None, FrameSet] = defaultdict(FrameSet)

    def add(self, transaction: Transaction) -> None:
        frame = transaction.first_message.frame
        self._open[frame] = transaction
        for network in (None, transaction.network):
            self._frames[network].extend([frame])

    def file_closed(self) -> None:
        """Move to disk the transactions that can no longer change."""
        closed = [each for each in self._open.values() if each.is_closed]
        for row in self._table.rows(closed):
            self._scratch.run(
                "INSERT INTO messages VALUES (?, ?, ?)",
                (row["frame"], row["response_frame"], pickle.dumps(row)),
            )
            del self._open[row["frame"]]

    def frames(self, networks: tuple[str, ...] | None) -> FrameSet:
        if networks is None or len(networks) == 1:
            return self._frames[networks[0] if networks else None]
        merged = FrameSet()
        sets = [self._frames[network] for network in networks]
        merged.extend(sorted(each[row] for each in sets for row in range(len(each))))
        return merged

    def row_with(self, frame: int) -> MessageRow | None:
        """The transaction whose request or response is this frame."""
        for first, transaction in self._open.items():
            if frame in (first, transaction.response and transaction.response.frame):
                return next(TransactionRows(self._zone, with_bodies=False).rows([transaction]))
        row: MessageRow | None = self._scratch.unpacked(
            "SELECT row FROM messages WHERE frame = ? OR response = ?", frame, frame
        )
        return row

    def drop_before(self, frame: int) -> None:
        for frames in self._frames.values():
            frames.drop_before(frame)
