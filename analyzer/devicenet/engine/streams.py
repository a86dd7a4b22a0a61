"""The I/O messages on one identifier: their fragments, their size, and idle ones."""

from collections import defaultdict
from collections.abc import Callable

from analyzer.devicenet.engine.reporter import At, Reporter, end, payload
from analyzer.devicenet.model.events import Direction
from analyzer.devicenet.rules.doubts import Reason
from analyzer.findings.episodes import Episode, EpisodeKind
from analyzer.model import MILLISECOND, SECOND, Packet, Text, counted

FIRST, MIDDLE, LAST, ACK = 0x00, 0x40, 0x80, 0xC0
TYPE_BITS, COUNT_BITS = 0xC0, 0x3F
_ONLY = 0x3F  # a first fragment that is the last too
_MAX_FRAGMENTS = 256
_STEADY_MESSAGES = 4
_TIME_TO_RECONNECT = SECOND
_ECHO = 2 * MILLISECOND


def is_echo(earlier: Packet, packet: Packet) -> bool:
    """After an error in its last bit, CAN delivers a frame twice."""
    return earlier[3] == packet[3] and 0 < packet[1] - earlier[1] < _ECHO


class IdleSenders:
    """A master goes idle on all its connections at once, which is one occurrence."""

    def __init__(self, report: Reporter) -> None:
        self._report = report
        self._sources: defaultdict[int | None, set[object]] = defaultdict(set)
        self.episodes: dict[int | None, Episode] = {}

    def add(
        self,
        source: object,
        sender: int | None,
        evidence: Text,
        at: At,
        reason: Reason | None = None,
    ) -> None:
        self._sources[sender].add(source)
        if sender not in self.episodes:
            self.episodes[sender] = self._report.begin(EpisodeKind.IDLE, sender, at)
            self._report("dnet.idle", sender, evidence, at, reason)

    def name_master(self, master: int) -> None:
        if None in self.episodes:
            self.episodes.setdefault(master, self.episodes.pop(None))
            self._sources[master] |= self._sources.pop(None)

    def discard(self, source: object, at: At) -> None:
        for sender, sources in self._sources.items():
            if source in sources:
                sources.remove(source)
                if not sources:
                    end(self.episodes.pop(sender), at)


class Stream:
    """One direction of an I/O connection."""

    def __init__(
        self,
        report: Reporter,
        idle: IdleSenders,
        slave: int,
        direction: Direction,
        sender: Callable[[], int | None],
        on_start: Callable[[Packet], None],
    ) -> None:
        self._report, self._idle, self._on_start = report, idle, on_start
        self.slave, self.direction, self.sender = slave, direction, sender
        self.on_whole: Callable[[Stream], None] | None = None
        self.on_flaw: Callable[[Text, Packet], None] = self.report_flaw
        self.is_fragmented: bool | None = None
        self.size: int | None = None
        self.is_stated = False
        self.last: list[Packet] | Packet | None = None
        """The last whole message of the right size: its fragments, or its one frame."""
        self.messages = self.fragmented_messages = 0
        self.spoilt_frame = 0
        """The first of the last message that its receiver had to drop."""
        self._expected = -1
        """The size of a message that needs no closer look."""
        self._learnt_at: int | None = None
        """The count of messages when the size was taken from one. None if it is not to go by."""
        self._stated_at = self._latest_odd = self._same_flaws = 0
        self._last_flaw: tuple[Text, int] | None = None
        """With the count of whole messages before it."""
        self._idle_since: Packet | None = None
        self._parts: list[Packet] = []
        self._next = -1
        """The count that is due; -1 outside a sound message."""
        self._bytes = 0
        self._counts_seen: set[int] | None = set()
        """Those of a message that is beyond repair, or began before the capture."""

    def state_size(self, size: int) -> None:
        if size != self.size:
            self._stated_at = self.messages
        self.size, self.is_stated, self._expected = size, True, -1

    def forget(self, at: At) -> None:
        """The connection is made anew, perhaps with another size."""
        self.is_fragmented, self.is_stated, self._expected, self._learnt_at = None, False, -1, None
        self.interrupt()
        self._end_idling(at)

    def interrupt(self) -> None:
        self._next, self._counts_seen = -1, set()

    @property
    def is_idle(self) -> bool:
        return self._idle_since is not None and bool(self.size)

    @property
    def is_unfinished(self) -> bool:
        return self._next >= 0

    def take(self, packet: Packet) -> None:
        """A frame that is a whole message."""
        self._on_start(packet)
        size = packet[3][4]
        if size == self._expected or self._accepts(size, packet, packet):
            self.last = packet
            self.messages += 1
            if self.on_whole:
                self.on_whole(self)

    def take_unsure(self, packet: Packet) -> None:
        """It may be a whole message, or a part of one whose other parts are not in the capture."""
        if packet[3][8] == FIRST:
            self._on_start(packet)

    def take_fragment(self, packet: Packet) -> None:
        data = packet[3]
        mark = data[8]
        if mark == self._next + MIDDLE and self._next >= 0:
            self._parts.append(packet)
            self._bytes += data[4] - 1
            self._next = self._next + 1 & COUNT_BITS if len(self._parts) < _MAX_FRAGMENTS else -1
        elif mark == self._next + LAST and self._next >= 0:
            self._parts.append(packet)
            self._complete(self._bytes + data[4] - 1)
        elif mark in (FIRST, _ONLY):
            if self._next >= 0:
                if self._is_echo(packet):
                    return
                self._spoil(Text("its last fragment is missing"), packet)
            self._on_start(packet)
            self._parts, self._next, self._bytes, self._counts_seen = [packet], 1, data[4] - 1, None
            if mark == _ONLY:
                self._complete(self._bytes)
        elif not self._is_echo(packet):
            self._take_stray(packet, mark & COUNT_BITS)

    def data(self) -> tuple[bytes, Packet]:
        """Of `last`, with its last frame."""
        last = self.last
        assert last is not None
        if isinstance(last, list):
            return b"".join([part[3][9 : 8 + part[3][4]] for part in last]), last[-1]
        return payload(last), last

    def _is_echo(self, packet: Packet) -> bool:
        return bool(self._parts) and is_echo(self._parts[-1], packet)

    def _complete(self, size: int) -> None:
        parts, self._next = self._parts, -1
        self.fragmented_messages += 1
        if size == self._expected or self._accepts(size, parts[0], parts[-1]):
            self.last = parts
            self.messages += 1
            if self.on_whole:
                self.on_whole(self)

    def _take_stray(self, packet: Packet, count: int) -> None:
        if self._next >= 0:
            flaw = Text("fragment {count} came in place of {due}", count=count, due=self._next)
            self._spoil(flaw, packet)
        elif self._counts_seen is None or count in self._counts_seen:
            self._on_start(packet)
            self._parts = [packet]
            self._spoil(Text("its first fragment is missing"), packet)
        assert self._counts_seen is not None
        self._counts_seen.add(count)

    def _spoil(self, flaw: Text, packet: Packet) -> None:
        self.spoilt_frame, self._next = self._parts[0][0], -1
        self._counts_seen = {part[3][8] & COUNT_BITS for part in self._parts}
        evidence = Text("In {data}, {flaw}.", data=self._what(), flaw=flaw)
        self.on_flaw(evidence, packet)

    def report_flaw(self, evidence: Text, packet: Packet) -> None:
        flaw = evidence, self.fragmented_messages
        self._same_flaws = self._same_flaws + 1 if flaw == self._last_flaw else 1
        self._last_flaw = flaw
        self._report.absences.add_flaw(self.sender(), evidence, packet, self._same_flaws)

    def _accepts(self, size: int, first: Packet, last: Packet) -> bool:
        is_known = self.is_stated or self._learnt_at is not None
        if not size and not (self.is_stated and self.size == 0):
            self._take_empty(first, is_known)
            return False
        if not self.is_stated and (not is_known or self._may_have_reconnected(first)):
            self.size, self._learnt_at = size, self.messages
            if self._idle_since and not is_known:
                self._report_idle(self._idle_since)
        self._end_idling(first)
        if size == self.size:
            self._expected = size
            return True
        self.spoilt_frame, self._latest_odd = first[0], first[1]
        self._report_size(size, last)
        return False

    def _may_have_reconnected(self, packet: Packet) -> bool:
        if self.last is None or self._idle_since:
            return False
        previous = max(self.data()[1][1], self._latest_odd)
        return packet[1] - previous > _TIME_TO_RECONNECT

    def _take_empty(self, packet: Packet, is_known: bool) -> None:
        self._next, self._expected = -1, -1
        if not is_known:
            self.size = self.size or 0
            self.messages += 1
        if self._idle_since is None:
            self._idle_since = packet
            if is_known:
                self._report_idle(packet)

    def _report_idle(self, packet: Packet) -> None:
        evidence = Text(
            "No bytes came as {data}, instead of {size}. That this means idle is unconfirmed.",
            data=self._what(),
            size=self.size,
        )
        self._idle.add(self, self.sender(), evidence, packet, self._doubt_of_size())

    def _end_idling(self, at: At) -> None:
        if self._idle_since:
            self._idle_since = None
            self._idle.discard(self, at)

    def _report_size(self, size: int, packet: Packet) -> None:
        values = {"data": self._what(), "bytes": counted(size, "1 byte", "{count:,} bytes")}
        if self.is_stated:
            evidence = Text(
                "{bytes} came as {data}; the slave stated {size}.", size=self.size, **values
            )
        else:
            evidence = Text(
                "{bytes} came as {data}; earlier there were {size}.", size=self.size, **values
            )
        is_sure = self.is_stated or self.messages - (self._learnt_at or 0) >= _STEADY_MESSAGES
        reason = self._doubt_of_size() if is_sure else Reason.UNSTEADY_SIZE
        self._report("dnet.size", self.sender(), evidence, packet, reason)

    def _doubt_of_size(self) -> Reason | None:
        is_untried = self.is_stated and self.messages == self._stated_at
        return Reason.MISPAIRED if is_untried and self._report.absences.losses else None

    def _what(self) -> Text:
        if self.direction is Direction.INPUT:
            return Text("its input data")
        return Text("the output data for slave {slave}", slave=self.slave)
