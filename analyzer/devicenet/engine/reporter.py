"""How the trackers of one bus say what happened."""

from collections import Counter

from analyzer.devicenet.model.events import IoData, Poll, Scan
from analyzer.devicenet.model.options import BusOptions
from analyzer.devicenet.rules.doubts import EXCUSES, FIRM_AFTER, Reason
from analyzer.findings.doubts import Doubts
from analyzer.findings.episodes import Episode, EpisodeKind
from analyzer.findings.finding import Mark, Occurrence
from analyzer.findings.ledger import Ledger
from analyzer.model import Packet, Text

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
        self._on_episode = options.listener_for(Episode)
        self._counts: Counter[tuple[str, int | None]] = Counter()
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
        self.ledger.record(
            Occurrence(rule, self.bus, node, frame, time, evidence, text, others, kind)
        )

    def unless_rare(self, rule: str, node: int | None, evidence: Text, at: At) -> None:
        """For what one lost frame would explain as well."""
        self._counts[rule, node] += 1
        is_rare = self._counts[rule, node] < FIRM_AFTER
        self(rule, node, evidence, at, Reason.RARE if is_rare else None)

    def gap(self, evidence: Text, at: At) -> None:
        self.last_break = at[0]
        self("capture.gap", None, evidence, at)

    def rule_out_loss(self, rule: str, node: int | None) -> None:
        self.ledger.rule_out_loss(rule, self.bus, node)

    def begin(self, kind: EpisodeKind, node: int | None, at: At) -> Episode:
        episode = Episode(kind, self.bus, node, at[0], at[1])
        if self._on_episode:
            self._on_episode(episode)
        return episode


def end(episode: Episode | None, at: At) -> None:
    if episode is not None and episode.end_ns is None:
        episode.last_frame, episode.end_ns = at[0], at[1]


def payload(packet: Packet) -> bytes:
    data = packet[3]
    return data[8 : 8 + data[4]]
