"""Decides when a stretch in bulk is worth a try, and has the other packets taken one by one."""

from collections import deque
from collections.abc import Callable

from analyzer.flnet.engine.bulk.stretch import Stretches
from analyzer.flnet.engine.intake.history import History
from analyzer.model import Packet, Records

FIRST_PAUSE, LONGEST_PAUSE = 16, 1 << 15
"""Packets that go one by one after a stretch. Each try that does not pay doubles them."""
WORTH_A_TRY, WORTH_A_MEMBER = 400, 16
"""So many packets, one by one, take as long as the fixed costs of a stretch."""
LEAST_REACH, _LONGEST_REACH = 4096, 1 << 17
_FEW_KNOWN, _PAUSE_IN_SORTING = 8, 1 << 18  # sorting new headers costs more than it saves
_LONGEST_SEARCH = 256  # packets, for a moment at which every ring is between two turns


class Feeder:
    def __init__(
        self,
        stretches: Stretches,
        past: History,
        feed: Callable[[list[Packet]], None],
        is_holding: Callable[[], bool],
    ) -> None:
        """`is_holding` says that packets wait ahead of the rings' own intakes."""
        self._stretches, self._past = stretches, past
        self._feed, self._is_holding = feed, is_holding
        self._pause = self._wait = FIRST_PAUSE
        self._search = self._sorts_from = 0
        self._reach = LEAST_REACH
        """How far a try looks. What lies behind an odd frame was looked at in vain."""

    def feed(self, records: Records) -> None:
        """The same as feeding each of their batches."""
        row, stop, batches = 0, 0, deque(records.batches())
        while row < len(records):
            while stop <= row:
                self._past.add(batches[0])
                stop += len(batches.popleft())
            if self._wait > 0:
                count = min(self._wait, stop - row)
                self._one_by_one(records, row, list(records[row : row + count]))
                self._wait, row = self._wait - count, row + count
            elif not self._is_holding() and self._stretches.may_begin(records.first_number + row):
                row = self._try(records, row)
            elif self._search < _LONGEST_SEARCH:
                self._feed([records[row]])
                self._search, row = self._search + 1, row + 1
            else:
                self._pause_longer()
        for batch in batches:
            self._past.add(batch)

    def _one_by_one(self, records: Records, row: int, packets: list[Packet]) -> None:
        count, frame = 0, packets[0][0]
        if len(packets) >= WORTH_A_TRY and frame >= self._sorts_from and not self._is_holding():
            count = self._stretches.hand_over(records, row, packets)
            if count < _FEW_KNOWN:
                self._sorts_from = frame + _PAUSE_IN_SORTING
        if count < len(packets):
            self._feed(packets[count:])

    def _try(self, records: Records, row: int) -> int:
        stop = min(len(records), row + self._reach)
        end, is_odd = self._stretches.take(records, range(row, stop))
        self._search = 0
        has_paid = end - row >= WORTH_A_TRY + WORTH_A_MEMBER * self._stretches.members
        if has_paid:
            self._pause = FIRST_PAUSE
        if not is_odd and (end > row or stop == len(records)):
            self._reach = min(8 * self._reach, _LONGEST_REACH)
            self._wait = int(end < stop)
        elif has_paid:
            self._wait, self._reach = FIRST_PAUSE, max(LEAST_REACH, 2 * (end - row))
        else:
            self._pause_longer()
        return end

    def _pause_longer(self) -> None:
        self._pause = self._wait = min(2 * self._pause, LONGEST_PAUSE)
        self._search, self._reach = 0, LEAST_REACH
