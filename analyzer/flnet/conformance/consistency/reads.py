"""A parameter response agrees with the node's own headers.

A response may be older or newer than the header next to it. So a difference is held back for a
while, and forgotten if any header of that time explains it.
"""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from analyzer.flnet.conformance.consistency.record import (
    Areas,
    Record,
    areas_in,
    has_given_up_areas,
    name_area,
)
from analyzer.flnet.model.services import SETTLING_TIME
from analyzer.flnet.model.transactions import Message
from analyzer.model import Text
from dissectors.flnet.header import Header
from dissectors.flnet.services import Parameters

_RULE = "consistency.parameters"
_REMEMBERED = 16
_MAX_HELD_BACK = 256
_LOW_BYTE = 0xFF


@dataclass(frozen=True)
class _Suspect:
    response: Message
    told: Parameters
    evidence: Text
    doubt: Text | None


class ParameterReads:
    def __init__(self, record: Record) -> None:
        self._record = record
        self._replaced: deque[tuple[int, Header]] = deque(maxlen=_REMEMBERED)
        """Earlier headers, each with the time at which it ended."""
        self._written: deque[Areas] = deque(maxlen=_REMEMBERED)
        self._suspects: deque[_Suspect] = deque()

    def note_write(self, areas: Areas) -> None:
        """A node may report written areas before it uses them."""
        self._written.append(areas)

    def note_settings(self, time: int, old: Header | None, new: Header) -> None:
        if old is not None:
            self._replaced.append((time, old))
        self._release(time)
        self._suspects = deque(each for each in self._suspects if not _agrees(each.told, new))

    def judge(self, response: Message, told: Parameters, ring_mft: Callable[[], int]) -> None:
        self._release(response.time_ns)
        header = response.sender_settings
        if header is None:
            return
        differences = tuple(_differences(told, header))
        if not differences:
            self._record.kept[_RULE] += 1
        elif not self._is_explained(response, told, header):
            evidence = Text("Its parameter response says {differences}.", differences=differences)
            self._suspects.append(
                _Suspect(response, told, evidence, _doubt(told, header, ring_mft()))
            )

    def finish(self) -> None:
        while self._suspects:
            self._report_oldest()

    def _is_explained(self, response: Message, told: Parameters, header: Header) -> bool:
        recent = [old for end, old in self._replaced if response.time_ns - end < SETTLING_TIME]
        if any(_agrees(told, each) for each in (response.header, *recent)):
            return True
        same_timers = (told.tw & _LOW_BYTE, told.mft & _LOW_BYTE) == (header.tw, header.mft)
        return same_timers and areas_in(told) in self._written

    def _release(self, now: int) -> None:
        suspects = self._suspects
        while suspects and (
            now - suspects[0].response.time_ns > SETTLING_TIME or len(suspects) > _MAX_HELD_BACK
        ):
            self._report_oldest()

    def _report_oldest(self) -> None:
        suspect = self._suspects.popleft()
        self._record.breach(_RULE, suspect.response, suspect.evidence, suspect.doubt)


def _agrees(told: Parameters, header: Header) -> bool:
    return next(_differences(told, header), None) is None


def _differences(told: Parameters, header: Header) -> Iterator[Text]:
    # No manual says which areas a node reports after it has given them up.
    if not has_given_up_areas(header):
        for number, (said, used) in enumerate(
            zip(areas_in(told), areas_in(header), strict=True), 1
        ):
            if said != used:
                yield Text(
                    "area {area} is {said} (its headers: {used})",
                    area=number,
                    said=name_area(said, number),
                    used=name_area(used, number),
                )
    if told.tw & _LOW_BYTE != header.tw:
        yield Text("TW is {said} ms (its headers: {used} ms)", said=told.tw, used=header.tw)
    if told.mft & _LOW_BYTE != header.mft:
        yield Text(
            "MFT is {said:.1f} ms (its headers: {used:.1f} ms)",
            said=told.mft / 10,
            used=header.mft / 10,
        )


def _doubt(told: Parameters, header: Header, ring_mft: int) -> Text | None:
    if not has_given_up_areas(header) and areas_in(told) != areas_in(header):
        return None
    if (told.tw, told.mft) == (header.tw << 8, header.mft << 8):
        return Text("The values stand in the high byte of their words, which no manual rules out.")
    if (told.tw & _LOW_BYTE, told.mft & _LOW_BYTE) == (header.tw, ring_mft):
        return Text("That is the ring's frame interval, and the manuals do not say whose is meant.")
    return None
