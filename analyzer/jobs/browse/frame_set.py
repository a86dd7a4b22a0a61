"""Frame numbers in rising order, addressed by row. A run without holes costs no memory."""

from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from operator import itemgetter

_BLOCK = 1024


class FrameSet:
    def __init__(self) -> None:
        self._blocks: list[Sequence[int]] = []
        self._first_rows: list[int] = []

    def __len__(self) -> int:
        return self._first_rows[-1] + len(self._blocks[-1]) if self._blocks else 0

    def __getitem__(self, row: int) -> int:
        block = bisect_right(self._first_rows, row) - 1
        return self._blocks[block][row - self._first_rows[block]]

    def __contains__(self, frame: int) -> bool:
        row = self.rows_before(frame)
        return row < len(self) and self[row] == frame

    def rows_before(self, frame: int) -> int:
        block = bisect_left(self._blocks, frame, key=itemgetter(-1))
        if block == len(self._blocks):
            return len(self)
        return self._first_rows[block] + bisect_left(self._blocks[block], frame)

    def extend(self, frames: Sequence[int]) -> None:
        """They must be higher than all so far."""
        if not frames:
            return
        if self._blocks and len(self._blocks[-1]) < _BLOCK:
            self._first_rows.pop()
            frames = [*self._blocks.pop(), *frames]
        is_run = frames[-1] - frames[0] + 1 == len(frames)
        self._append(range(frames[0], frames[-1] + 1) if is_run else array("q", frames))

    def add(self, frame: int) -> None:
        """It may be a little late: each network has a look-ahead of its own."""
        last = self._blocks[-1] if self._blocks else None
        if isinstance(last, array) and len(last) < _BLOCK and last[-1] < frame:
            last.append(frame)
            return
        later = [self[row] for row in range(self.rows_before(frame + 1), len(self))]
        self.drop_from(frame)
        self.extend([frame, *later])

    def drop_before(self, frame: int) -> None:
        blocks, self._blocks, self._first_rows = self._blocks, [], []
        for block in blocks:
            if block[-1] >= frame:
                self._append(block if block[0] >= frame else block[bisect_left(block, frame) :])

    def drop_from(self, frame: int) -> None:
        while self._blocks and self._blocks[-1][-1] >= frame:
            self._first_rows.pop()
            block = self._blocks.pop()
            if block[0] < frame:
                self._append(block[: bisect_left(block, frame)])

    def _append(self, block: Sequence[int]) -> None:
        self._first_rows.append(len(self))
        self._blocks.append(block)
