"""Which file a frame is in, and its number there."""

from bisect import bisect_right
from dataclasses import replace
from operator import attrgetter

from analyzer.findings.finding import Finding, Place
from analyzer.model import FileStart, Merged

_FIRST_NUMBER = attrgetter("first_number")


class Places:
    def __init__(self) -> None:
        self.files: list[FileStart] = []
        self._merged: list[Merged] = []

    def add(self, notice: FileStart | Merged) -> None:
        if isinstance(notice, FileStart):
            self.files.append(notice)
        else:
            self._merged.append(notice)

    def locate(self, finding: Finding) -> Finding:
        first, last = self.of(finding.first_frame), self.of(finding.last_frame)
        return replace(finding, first_place=first, last_place=last)

    def of(self, frame: int) -> Place | None:
        if at := bisect_right(self._merged, frame, key=_FIRST_NUMBER):
            run = self._merged[at - 1]
            if (offset := frame - run.first_number) < len(run.sources):
                source = run.sources[offset]
                name, first = run.firsts[source]
                return Place(name, first + run.sources.count(source, 0, offset))
        at = bisect_right(self.files, frame, key=_FIRST_NUMBER)
        file = self.files[at - 1] if at else None
        return Place(file.name, frame - file.first_number + 1) if file else None
