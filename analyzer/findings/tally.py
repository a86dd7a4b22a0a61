"""Counts packets that are too many to report one by one."""

from analyzer.flnet.engine.reporter import Mark


class Tally:
    __slots__ = ("count", "first", "last_frame", "last_time")

    def __init__(self) -> None:
        self.count = 0
        self.first = Mark(0, 0)
        self.last_frame = self.last_time = 0

    def add(self, frame: int, time: int) -> None:
        if not self.count:
            self.first = Mark(frame, time)
        self.count += 1
        self.last_frame, self.last_time = frame, time
