"""What a node's messages show: how it counts and resends them, and what some of them hold."""

from collections import deque

from analyzer.flnet.conformance.unconfirmed.facts import Notes
from analyzer.model import MILLISECOND, Text, milliseconds
from dissectors.flnet.codes import RESPONSE_OFFSET, Kind, Tcd, kind_of
from dissectors.flnet.header import EVERYONE, Header
from dissectors.flnet.names import Names, decode_names
from dissectors.flnet.services import LOG_COUNTERS, BlockData, Log, Parameters, decode_body

_REMEMBERED = 16
_UNCONFIRMED_COUNTERS = (*range(12, 16), *range(18, 22), 43, 44, *range(49, 53), *range(72, 78))
_RESEND_DELAYS = range(90 * MILLISECOND, 150 * MILLISECOND)  # it must also wait for its turn
_LONGEST_LOSS = 1000
"""A longer jump of SEQ is not put down to messages that the capture lacks."""
_READ_CODES = tuple(
    tcd + RESPONSE_OFFSET for tcd in (Tcd.WORD_READ, Tcd.PARAMETER_READ, Tcd.LOG_READ)
)


def is_text(name: str) -> bool:
    return name.isprintable() and "\ufffd" not in name


class Messages:
    def __init__(self, notes: Notes) -> None:
        self._notes = notes
        self.received: deque[Header] = deque(maxlen=_REMEMBERED)
        self.turns = 0
        self._sent: dict[tuple[int, ...], tuple[int, int]] = {}
        """The time and the turn of its latest messages, by V_SEQ, peer, TCD and SEQ."""
        self._answered: deque[Header] = deque(maxlen=_REMEMBERED)
        self._last: Header | None = None
        self._shortest_delay: int | None = None
        self._joined_as: tuple[Names, int] | None = None
        self._read_as: Names | None = None

    def add(self, header: Header, data: bytes, frame: int, time: int) -> None:
        key = header.v_seq, header.dst, header.tcd, header.seq
        if earlier := self._sent.get(key):
            if earlier[1] == self.turns:  # a mirror port's copy
                return
            self._read_resend(header, time - earlier[0], frame)
        else:
            self._read_new(header, data, frame)
            self._last = header
        self._sent[key] = time, self.turns
        if len(self._sent) > _REMEMBERED:
            del self._sent[next(iter(self._sent))]

    def add_join(self, data: bytes, frame: int) -> None:
        if names := decode_names(data):
            self._joined_as = names, frame
            self._compare_names()

    def _read_new(self, header: Header, data: bytes, frame: int) -> None:
        if self._last and self._last.v_seq != header.v_seq:
            # The capture may lack its first messages.
            seen = Text("first SEQ {seq}", seq=header.seq)
            self._notes.add("seq.restart", header.seq == 1 or None, seen, frame)
        request = self._take_request(header) if kind_of(header.tcd) is Kind.RESPONSE else None
        if request:
            self._read_count(header, request, frame)
        if header.tcd in _READ_CODES:
            self._read_body(header, data, request, frame)
        elif header.tcd in (Tcd.VENDOR, Tcd.VENDOR + RESPONSE_OFFSET):
            self._find_vendor(data, frame)

    def _take_request(self, response: Header) -> Header | None:
        """Only if there is no doubt which it is."""
        asked = response.dst, response.tcd - RESPONSE_OFFSET
        waiting = {it for it in self.received if (it.src, it.tcd) == asked} - set(self._answered)
        self._answered += waiting
        return waiting.pop() if len(waiting) == 1 else None

    def _read_count(self, response: Header, request: Header, frame: int) -> None:
        seq = response.seq
        own = [key[-1] for key in self._sent if key[:2] == (response.v_seq, response.dst)]
        # It may count for each peer, or for all.
        before = (own[-1] if own else 0), (self._last.seq if self._last else 0)
        steps = [(seq - each) % 2**32 for each in before]
        if seq != request.seq:
            if 1 in steps:  # or the capture may lack the request that it repeats
                self._notes.add("seq.response", True, Text("another SEQ than its request's"), frame)
        elif own and seq != 1 and not any(0 < step <= _LONGEST_LOSS for step in steps):
            seen = Text("its request's SEQ {seq}, after its own {own}", seq=seq, own=own[-1])
            self._notes.add("seq.response", False, seen, frame)
        else:  # two counts that both began at 1 run side by side
            seen = Text("its request's SEQ, which its own count may also have reached")
            self._notes.add("seq.response", None, seen, frame)

    def _read_resend(self, header: Header, delay: int, frame: int) -> None:
        if header.dst != EVERYONE and 0 < delay < (self._shortest_delay or delay + 1):
            self._shortest_delay = delay
            agrees = delay in _RESEND_DELAYS if delay < _RESEND_DELAYS.stop else None
            seen = Text("{delay:,.1f} ms at the shortest", delay=milliseconds(delay))
            self._notes.replace("resend.delay", agrees, seen, frame)

    def _read_body(self, header: Header, data: bytes, request: Header | None, frame: int) -> None:
        body = decode_body(header, data)
        if isinstance(body, Parameters):
            self._read_as = body.names
            self._compare_names()
        elif isinstance(body, Log):
            self._read_log(body, frame)
        elif isinstance(body, BlockData) and request and request.m_sz:
            size = len(body.data)
            seen = Text("{size} bytes for M_SZ {asked}", size=size, asked=request.m_sz)
            agrees = {2 * request.m_sz: True, request.m_sz: False}.get(size)
            self._notes.add("word-read.size", agrees, seen, frame)

    def _read_log(self, log: Log, frame: int) -> None:
        """Only the place of a value that has no name, since it could be anything."""
        used = [index for index, value in enumerate(log.values) if value]
        named = tuple(f"{at}={log.values[at]}" for at in used if at in _UNCONFIRMED_COUNTERS)
        nameless = tuple(index for index in used if index not in LOG_COUNTERS)
        if named or nameless or not self._notes.sightings["log.counters"]:
            seen = Text(
                "not zero: {named}; in use, and unknown to us: {nameless}",
                named=named or "-",
                nameless=nameless or "-",
            )
            self._notes.replace("log.counters", None, seen, frame)

    def _find_vendor(self, data: bytes, frame: int) -> None:
        names = self._read_as or (self._joined_as[0] if self._joined_as else Names())
        at = data.find(names.vendor.encode("cp932", "replace")) if names.vendor else -1
        if at >= 0:
            self._notes.add(
                "vendor.layout", True, Text("its vendor at data byte {at}", at=at), frame
            )
        elif data:
            seen = Text("data in which we do not find its sender's vendor")
            self._notes.add("vendor.layout", None, seen, frame)

    def _compare_names(self) -> None:
        """Only a parameter response, whose layout is documented, tells which name is which."""
        if self._joined_as is None:
            return
        names, frame = self._joined_as
        agrees: bool | None
        if not all(map(is_text, names)):
            agrees, seen = False, Text("bytes that are not text")
        elif not any(names):
            agrees, seen = None, Text("blanks")
        elif self._read_as is None or not any(self._read_as[1:]):
            agrees, seen = None, Text("text, but no parameter response to compare it with")
        elif agrees := names[1:] == self._read_as[1:]:
            seen = Text("the vendor and model of its parameter response")
        else:
            seen = Text("another vendor or model than its parameter response")
        self._notes.replace("joining.names", agrees, seen, frame)
