"""What a report can show beyond the result itself: the token's path round each first occurrence."""

from bisect import bisect_left
from collections import defaultdict, deque
from dataclasses import dataclass, field
from typing import NamedTuple

from analyzer.findings.finding import Finding, Occurrence, Severity
from analyzer.flnet.model.turns import TurnRecord
from analyzer.flnet.rules.catalogue import RULES
from analyzer.model import Text
from analyzer.model.listeners import Table

_TURNS_EITHER_SIDE = 3
_REMEMBERED_TURNS = 8192  # some judgements come seconds after their frame
_MAX_FINDINGS = 2048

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


class _Recent:
    """The last turns of a network."""

    def __init__(self) -> None:
        self._turns: deque[TurnRecord] = deque(maxlen=_REMEMBERED_TURNS)
        self._later: deque[Table[TurnRecord] | tuple[TurnRecord]] = deque()
        self._count = 0

    def add(self, turns: Table[TurnRecord] | tuple[TurnRecord]) -> None:
        if isinstance(turns, tuple) and not self._later:
            self._turns += turns
            return
        self._later.append(turns)
        self._count += len(turns)
        while self._count - len(self._later[0]) >= _REMEMBERED_TURNS:
            self._count -= len(self._later.popleft())

    def turns(self) -> deque[TurnRecord]:
        while self._later:
            self._turns += self._later.popleft()[-_REMEMBERED_TURNS:]
        self._count = 0
        return self._turns


class TokenPaths:
    def __init__(self, paths: dict[PathKey, list[TokenPath]]) -> None:
        self._paths = paths
        self._firm: set[PathKey] = set()
        self._recent: defaultdict[str, _Recent] = defaultdict(_Recent)
        self._unfinished: defaultdict[str, list[TokenPath]] = defaultdict(list)

    def on_turn(self, turn: TurnRecord) -> None:
        self._recent[turn.network].add((turn,))
        if unfinished := self._unfinished[turn.network]:
            for path in unfinished:
                path.turns.append(turn)
            unfinished[:] = filter(_lacks_turns, unfinished)

    def on_turns(self, turns: Table[TurnRecord]) -> None:
        """Few are ever shown, so they stay in their table until a finding asks."""
        network, count = turns.columns[0][0], 0
        for turn in turns[: 2 * _TURNS_EITHER_SIDE + 1] if self._unfinished[network] else ():
            self.on_turn(turn)
            count += 1
        self._recent[network].add(turns[count:])

    def on_occurrence(self, occurrence: Occurrence) -> None:
        network, rule = occurrence.network, RULES.get(occurrence.rule)  # None: another protocol's
        if network is None or rule is None or rule.severity is Severity.NOTE or rule.about_capture:
            return
        key = rule.id, network, occurrence.node
        is_first = key not in self._paths
        if key in self._firm or (
            len(self._paths) >= _MAX_FINDINGS if is_first else occurrence.doubt
        ):
            return
        if occurrence.doubt is None:
            self._firm.add(key)
        paths, turns = self._paths.setdefault(key, []), self._recent[network].turns()
        at = bisect_left(turns, occurrence.frame, key=lambda turn: turn.token_frame)
        if at == 0 and len(turns) == _REMEMBERED_TURNS:
            return
        near = range(max(0, at - _TURNS_EITHER_SIDE), min(len(turns), at + _TURNS_EITHER_SIDE + 1))
        paths.append(TokenPath(occurrence.frame, occurrence.evidence, [turns[i] for i in near]))
        if _lacks_turns(paths[-1]):
            self._unfinished[network].append(paths[-1])


def _lacks_turns(path: TokenPath) -> bool:
    return sum(turn.token_frame >= path.frame for turn in path.turns) <= _TURNS_EITHER_SIDE
