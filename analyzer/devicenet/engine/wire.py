"""The bus as a whole: its error frames, and its load."""

from analyzer.devicenet.engine.reporter import Reporter, end, payload
from analyzer.devicenet.rules.doubts import Reason
from analyzer.findings.episodes import Episode, EpisodeKind
from analyzer.findings.finding import Mark
from analyzer.model import MILLISECOND, SECOND, Packet, Text
from dissectors import can

MOST_LOAD = 0.8
_OVER_FULL = 1.15
_SHORTEST_SPAN = 200 * MILLISECOND
_ERRORS = {
    can.BUS_OFF: Text("the adapter itself has left the bus (bus-off)"),
    can.NO_ACK: Text("no node acknowledged a frame"),
    can.PROTOCOL: Text("a frame was damaged on the wire"),
    can.BUS_ERROR: Text("a frame was damaged on the wire"),
    can.CONTROLLER: Text("the adapter's error state changed"),
}


def bits_of(can_id: int, size: int) -> float:
    """With a third of the most stuff bits that it can have."""
    stuffed = 34 + 8 * size + 20 * bool(can_id & can.EXTENDED)
    return 13 + stuffed + stuffed / 12


class Wire:
    def __init__(self, report: Reporter) -> None:
        self._report = report
        self.error_frames = 0
        """Other than overflows."""
        self.bits = 0.0
        self.time = 0
        """That in which the `bits` were sent."""
        self.peak: float | None = None
        """In bit/s."""
        self._overload: Episode | None = None

    def take_error(self, can_id: int, packet: Packet) -> None:
        classes, state = can_id & can.ID_MASK, payload(packet)[1:2] or b"\0"
        is_overflow = classes & can.CONTROLLER and state[0] & can.RECEIVE_OVERFLOW
        if is_overflow:
            evidence = Text("The CAN adapter's receive buffer overflowed.")
            self._report("capture.drops", None, evidence, packet)
        if is_overflow or classes & can.BUS_OFF:
            self._report.ledger.add_loss(packet[2].index, packet[1], packet[1])
            self._report.last_break = self._report.last_loss = packet[0]
            self._report.absences.losses += 1
        if is_overflow and classes == can.CONTROLLER and state[0] == can.RECEIVE_OVERFLOW:
            return
        self.error_frames += 1
        said = (text for bit, text in _ERRORS.items() if classes & bit)
        evidence = Text(
            "The adapter says: {what}. A log cannot show who caused it.",
            what=next(said, Text("there was an error on the bus")),
        )
        self._report("dnet.bus-errors", None, evidence, packet)

    def add_span(self, bits: float, start: Mark, stop: Mark, bitrate: int | None) -> None:
        span = stop.time - start.time
        if span <= 0:
            return
        self.bits, self.time = self.bits + bits, self.time + span
        if span < _SHORTEST_SPAN or (span < SECOND and self.peak is not None):
            return
        rate = bits * SECOND / span
        self.peak = max(self.peak or 0, rate)
        if not bitrate or rate <= MOST_LOAD * bitrate:
            end(self._overload, start)
            self._overload = None
        elif self._overload is None:
            evidence = Text(
                "Frames took about {share:.0%} of {rate} kbit/s.",
                share=rate / bitrate,
                rate=bitrate // 1000,
            )
            reason = Reason.OVER_FULL if rate > _OVER_FULL * bitrate else None
            self._report("dnet.load", None, evidence, start, reason)
            self._overload = self._report.begin(EpisodeKind.LOAD, None, start, reason)
