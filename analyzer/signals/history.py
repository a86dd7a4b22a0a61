"""What signals held at a frame, for conditions to look up."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator

from analyzer.signals.changes import Blank, Changes


class Course:
    """One signal's changes on one network. The first is its first value, or an old one."""

    __slots__ = ("blanks", "codes", "frames", "network", "times")

    def __init__(self, network: str) -> None:
        self.network = network
        self.frames: list[int] = []
        self.times: list[int] = []
        self.codes: list[int] = []
        self.blanks: list[Blank] = []


class History:
    def __init__(self) -> None:
        self.courses: defaultdict[str, list[Course]] = defaultdict(list)
        """By the signal's name; one for each network that has it."""

    def add(self, changes: Iterable[Changes], blanks: Iterable[Blank] = ()) -> None:
        for each in changes:
            course = self._course(each.item.name, each.network)
            course.frames += each.frames
            course.times += each.times
            course.codes += each.codes
        for blank in blanks:
            self._course(blank.signal, blank.network).blanks.append(blank)

    def frames_of(self, signal: str, first: int, last: int) -> Iterator[int]:
        """Those in which it changed or was first seen."""
        for course in self.courses[signal]:
            frames = course.frames
            yield from frames[bisect_left(frames, first) : bisect_right(frames, last)]

    def forget(self, frame: int) -> None:
        """Only frames after this one will be asked for."""
        for courses in self.courses.values():
            for course in courses:
                old = max(0, bisect_right(course.frames, frame) - 1)
                del course.frames[:old], course.times[:old], course.codes[:old]
                course.blanks = _bearing_on_stalls(course, frame)

    def _course(self, signal: str, network: str) -> Course:
        courses = self.courses[signal]
        course = next((each for each in courses if each.network == network), None)
        if course is None:
            courses.append(course := Course(network))
        return course


def _bearing_on_stalls(course: Course, frame: int) -> list[Blank]:
    """Of the past ones, each that no later one outlasts."""
    kept: list[Blank] = []
    longest = -1
    for blank in reversed(course.blanks):
        if blank.last_frame > frame:
            kept.append(blank)
        elif blank.hides_changes and blank.end_ns - blank.start_ns > longest:
            longest = blank.end_ns - blank.start_ns
            kept.append(blank)
    return kept[::-1]
