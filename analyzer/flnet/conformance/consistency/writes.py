"""A parameter write that a node accepts takes effect.

New areas show in the node's headers; a new name only in a later parameter response. A write that
nothing follows, or that a restart or another write overtakes, shows nothing.
"""

from collections import deque
from dataclasses import dataclass

from analyzer.findings.results import RotationSpan
from analyzer.flnet.conformance.consistency.record import (
    Areas,
    Record,
    areas_in,
    has_given_up_areas,
    name_area,
)
from analyzer.flnet.model.services import SETTLING_TIME
from analyzer.flnet.model.transactions import Message, Transaction
from analyzer.model import END_OF_TIME, MILLISECOND, SECOND, Text
from dissectors.flnet.codes import RESULT_NORMAL
from dissectors.flnet.header import Header
from dissectors.flnet.services import ParameterWrite

RULE = "consistency.write"
_MAX_UNAPPLIED = 256


@dataclass
class _AreaWrite:
    response: Message
    written: Areas
    used: Areas
    last_frame: int = END_OF_TIME
    """The node was a member with the `used` areas up to here."""


@dataclass
class _NameWrite:
    response: Message
    written: str
    read_back: str | None = None


class ParameterWrites:
    def __init__(self, record: Record) -> None:
        self._record = record
        self._latest: Transaction | None = None
        self._areas_when_asked: Areas | None = None
        self._known_name: str | None = None
        self._areas: _AreaWrite | None = None
        self._name: _NameWrite | None = None
        self._unapplied: deque[_AreaWrite] = deque(maxlen=_MAX_UNAPPLIED)

    def note_request(self, transaction: Transaction, header: Header | None) -> None:
        request = transaction.first_message
        self._latest, self._areas_when_asked = transaction, header and areas_in(header)
        # A write that we cannot read may change anything.
        write = request.body if isinstance(request.body, ParameterWrite) else None
        if write is None or write.sets_areas:
            self._close_areas(request.frame)
        if write is None or write.sets_name:
            self._name = None

    def note_response(self, transaction: Transaction, response: Message) -> None:
        write, header = transaction.first_message.body, response.sender_settings
        is_sure = transaction is self._latest and transaction.is_in_context
        is_accepted = response.header.m_rlt == RESULT_NORMAL
        if not (is_sure and is_accepted and isinstance(write, ParameterWrite)):
            return
        if write.sets_name and write.name != self._known_name:
            self._name = _NameWrite(response, write.name)
        if write.sets_areas and header and self._areas_when_asked not in (None, areas_in(write)):
            self._areas = _AreaWrite(response, areas_in(write), areas_in(header))
            self._compare_areas(response.frame, header)

    def note_settings(self, frame: int, old: Header | None, new: Header) -> None:
        self._compare_areas(frame, new)
        if old is not None and old.v_seq != new.v_seq:  # a restart may lose what was written
            self.lose_sight(frame)

    def note_departure(self, frame: int) -> None:
        """It may come back with the new areas, but its time away proves nothing."""
        if self._areas is not None:
            self._areas.last_frame = min(frame, self._areas.last_frame)

    def note_name(self, read: Transaction, name: str) -> None:
        self._known_name, write = name, self._name
        if write is None or read.request is None or read.request.frame < write.response.frame:
            return
        if name == write.written:
            self._record.kept[RULE] += 1
            self._name = None
            return
        write.read_back = name
        if read.request.time_ns - write.response.time_ns > SETTLING_TIME:
            self._close_name(None)

    def lose_sight(self, frame: int) -> None:
        self._close_areas(frame)
        self._close_name(Text("It was read back within 10 s, and the name may have changed later."))
        self._latest = self._known_name = None

    def finish(self, rotations: tuple[RotationSpan, ...]) -> None:
        self.lose_sight(END_OF_TIME)
        for write in self._unapplied:
            running = _running_time(rotations, write.response.frame, write.last_frame)
            if running > SETTLING_TIME:
                evidence = Text(
                    "It accepted the areas {written}, but then ran for {seconds:,.0f} s with "
                    "{used}.",
                    written=_name_areas(write.written),
                    used=_name_areas(write.used),
                    seconds=running / SECOND,
                )
                self._record.breach(RULE, write.response, evidence)

    def _compare_areas(self, frame: int, header: Header) -> None:
        if self._areas is None:
            return
        if has_given_up_areas(header):  # it is right to, if the new ones are taken
            self._close_areas(frame)
        elif areas_in(header) == self._areas.written:
            self._record.kept[RULE] += 1
            self._areas = None
        elif self._areas.last_frame > frame:
            self._areas.used = areas_in(header)

    def _close_areas(self, frame: int) -> None:
        self.note_departure(frame)
        if self._areas is not None:
            self._unapplied.append(self._areas)
        self._areas = None

    def _close_name(self, doubt: Text | None) -> None:
        write, self._name = self._name, None
        if write is not None and write.read_back is not None:
            evidence = Text(
                "It accepted the name '{written}', but later reported '{read}'.",
                written=write.written,
                read=write.read_back,
            )
            self._record.breach(RULE, write.response, evidence, doubt)


def _name_areas(areas: Areas) -> Text:
    return Text("{first} and {second}", first=name_area(areas[0], 1), second=name_area(areas[1], 2))


def _running_time(rotations: tuple[RotationSpan, ...], first: int, last: int) -> float:
    """Of measured rotations between two frames. A pause or a step of the clock adds nothing."""
    ends = [*(span.frame for span in rotations[1:]), END_OF_TIME]
    return MILLISECOND * sum(
        span.count * span.mean_ms - (span.max_ms if span.max_ms > SECOND / MILLISECOND else 0)
        for span, end in zip(rotations, ends, strict=False)
        if first <= span.frame and end <= last
    )
