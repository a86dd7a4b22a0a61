"""What a watch tells as it happens: one line of text for people, one of JSON for programs."""

import json
from dataclasses import dataclass, field
from datetime import tzinfo
from enum import StrEnum, auto
from typing import TextIO

from analyzer.findings.episodes import Episode
from analyzer.findings.finding import Severity
from analyzer.model import Text, epoch_text, time_of_day, to_datetime
from analyzer.report.episode_list import episode_row
from analyzer.report.rows import Row, iso_time


class Phase(StrEnum):
    BEGIN = auto()
    """What has no length has no `END`."""
    END = auto()
    UPDATE = auto()
    """It has come into doubt, or out of it."""
    WITHDRAWN = auto()


@dataclass(frozen=True)
class Announcement:
    kind: str
    """That of an episode, or `finding`, `trigger`, `incident` or `skipped`."""
    time_ns: int
    text: Text
    phase: Phase = Phase.BEGIN
    network: str | None = None
    node: int | None = None
    name: str | None = None
    rule: str | None = None
    severity: Severity | None = None
    doubt: Text | None = None
    episode: Episode | None = None
    more: Row = field(default_factory=dict)
    """The keys that only its kind has."""


def announcement_json(told: Announcement, zone: tzinfo | None) -> Row:
    line: dict[str, object] = {"type": "event", "kind": told.kind, "phase": told.phase}
    if episode := told.episode:
        line |= episode_row(episode, told.name, zone)
    return line | {
        "time": iso_time(told.time_ns, zone),
        "time_epoch": epoch_text(told.time_ns),
        "network": told.network,
        "node": told.node,
        "name": told.name,
        "rule": told.rule,
        "severity": told.severity,
        "doubtful": told.doubt is not None,
        "doubt": told.doubt and told.doubt.render(zone),
        "message": told.text.render(zone),
        **told.more,
    }


def write_json_line(told: Announcement, out: TextIO, zone: tzinfo | None) -> None:
    print(json.dumps(announcement_json(told, zone)), file=out, flush=True)


def write_line(told: Announcement, out: TextIO, zone: tzinfo | None) -> None:
    """Dated and never wrapped, since a log of months is searched line by line."""
    when = f"{to_datetime(told.time_ns, zone):%Y-%m-%d} {time_of_day(told.time_ns, zone)}"
    print(when, told.text.render(zone), file=out, flush=True)
