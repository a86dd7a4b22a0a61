"""How the trackers of one bus say what happened."""

from analyzer.devicenet.engine.absences import Absences
from analyzer.devicenet.model.events import FrameRead, IoData, MessageRead, Poll, Scan
from analyzer.devicenet.model.options import BusOptions
from analyzer.devicenet.rules.doubts import EXCUSES, Reason
from analyzer.findings.doubts import Doubts
from analyzer.findings.episodes import INSTANTS, Episode, EpisodeKind
from analyzer.findings.finding import Mark, Occurrence
from analyzer.findings.ledger import Ledger
from analyzer.model import Packet, Text

_OF_A_MASTER = ("dnet.master-silent", "dnet.size", "dnet.fragment", "dnet.malformed", "dnet.idle")
_RULES = {
    EpisodeKind.OUT: "dnet.timeout",
    EpisodeKind.MISSED_TURN: "dnet.missed",
    EpisodeKind.ABSENT: "dnet.absent",
    EpisodeKind.REJECTED: "dnet.rejected",
    EpisodeKind.SILENCE: "dnet.master-silent",
    EpisodeKind.IDLE: "dnet.idle",
    EpisodeKind.FAULT: "dnet.fault",
    EpisodeKind.LOAD: "dnet.load",
    EpisodeKind.RESTART: "dnet.restarted",
    EpisodeKind.REPLACED: "dnet.replaced",
    EpisodeKind.DUPLICATE: "dnet.duplicate",
}
"""The finding that each kind of episode belongs to."""
_INSTANTS = {rule: kind for kind, rule in _RULES.items() if kind in INSTANTS}

At = Mark | Packet
"""Both begin with a frame's number and time."""


class Reporter:
    def __init__(self, bus: str, ledger: Ledger, options: BusOptions) -> None:
        self.bus = bus
        self.ledger = ledger
        self.options = options
        self.doubts = Doubts(EXCUSES)
        self.on_data = options.listener_for(IoData)
        self.on_poll = options.listener_for(Poll)
        self.on_scan = options.listener_for(Scan)
        self.on_frame = options.listener_for(FrameRead)
        self.on_message = options.listener_for(MessageRead)
        self.absences = Absences(self, self.gap, self.rule_out_loss)
        self._unnamed: set[str] = set()
        self.last_loss = 0
        """The last frame that told of an overflow."""
        self.last_break = 0
        """The last frame before which the capture, or the scanning, was not continuous."""

    def __call__(
        self,
        rule: str,
        node: int | None,
        evidence: Text,
        at: At,
        reason: Reason | None = None,
        others: tuple[int, ...] = (),
    ) -> None:
        frame, time = at[0], at[1]
        offered = EXCUSES[reason].doubt(reason) if reason else None
        doubt = self.doubts.decide(rule, node, time, offered)
        text, kind = (doubt.text, doubt.reason) if doubt else (None, None)
        if node is None and rule in _OF_A_MASTER:
            self._unnamed.add(rule)
        self.ledger.record(
            Occurrence(rule, self.bus, node, frame, time, evidence, text, others, kind)
        )
        if rule in _INSTANTS:
            episode = self.begin(_INSTANTS[rule], node, at, reason)
            episode.evidence = evidence
            end(episode, at)

    def name_master(self, master: int) -> None:
        """What was said of a master whose address no frame had shown."""
        for rule in self._unnamed:
            self.ledger.name_node(rule, self.bus, master)
        self.absences.name_master(master)
        self._unnamed.clear()

    def gap(self, evidence: Text, at: At) -> None:
        self.last_break = at[0]
        self.absences.losses += 1
        self("capture.gap", None, evidence, at)

    def rule_out_loss(self, rule: str, node: int | None) -> None:
        self.ledger.rule_out_loss(rule, self.bus, node)

    def begin(
        self, kind: EpisodeKind, node: int | None, at: At, reason: Reason | None = None
    ) -> Episode:
        """Beside the occurrence of its rule, and with the same `reason` for doubt."""
        episode = Episode(kind, self.bus, node, at[0], at[1], rule=_RULES[kind])
        offered = EXCUSES[reason].doubt(reason) if reason else None
        if doubt := self.doubts.decide(episode.rule, node, at[1], offered):
            episode.doubt, episode.reason = doubt.text, doubt.reason
        self.ledger.episodes.add(episode)
        return episode


def end(episode: Episode | None, at: At) -> None:
    if episode is not None and episode.end_ns is None:
        episode.last_frame, episode.end_ns = at[0], at[1]


def payload(packet: Packet) -> bytes:
    data = packet[3]
    return data[8 : 8 + data[4]]


def can_id_in(packet: Packet) -> int:
    return int.from_bytes(packet[3][:4])
