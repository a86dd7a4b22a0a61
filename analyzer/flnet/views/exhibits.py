"""What a report can show beyond the result itself, if it was gathered during the run."""

from dataclasses import dataclass, field
from typing import NamedTuple

from analyzer.findings.finding import Finding
from analyzer.flnet.model.turns import TurnRecord
from analyzer.model.text import Text

PathKey = tuple[str, str | None, int | None]
"""A rule, a network and a node."""


class TokenPath(NamedTuple):
    """The turns on either side of one occurrence."""

    frame: int
    evidence: Text
    turns: list[TurnRecord]


@dataclass(frozen=True)
class Exhibits:
    sha256: dict[str, str] = field(default_factory=dict)
    """By file name."""
    paths: dict[PathKey, list[TokenPath]] = field(default_factory=dict)

    def path_of(self, finding: Finding) -> TokenPath | None:
        """Round the occurrence that the finding describes, where that one was kept."""
        paths = self.paths.get((finding.rule, finding.network, finding.node), [])
        ranked = sorted(paths, key=lambda path: path.evidence != finding.evidence)
        return next((path for path in ranked if path.turns), None)
