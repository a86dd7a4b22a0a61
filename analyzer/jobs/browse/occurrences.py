"""Every occurrence of every rule, by frame. The engine itself keeps only a few examples."""

import pickle
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, Self

from analyzer.findings.finding import Finding, Occurrence
from analyzer.jobs.browse.scratch import Scratch
from analyzer.model import END_OF_TIME

_OF_FINDING = "FROM occurrences WHERE rule = ? AND network IS ? AND node IS ?"
_BATCH = 2000


class Subject(NamedTuple):
    """What the occurrences of one finding share."""

    rule: str
    network: str | None
    node: int | None

    @classmethod
    def of(cls, each: Finding | Occurrence) -> Self:
        return cls(each.rule, each.network, each.node)


class Occurrences:
    def __init__(self, scratch: Scratch) -> None:
        self._scratch = scratch
        self._announced: set[Subject] = set()
        self._counted: dict[Subject, Finding] = {}
        self._differences: set[Subject] = set()
        self._earliest_news = END_OF_TIME

    def add(self, each: Occurrence) -> None:
        self._announced.add(Subject.of(each))
        self._insert(each)
        self._earliest_news = min(self._earliest_news, each.frame)

    def add_counted(self, findings: Iterable[Finding]) -> None:
        """The engine only counts some things, such as mirror copies: mark the first of each."""
        for finding in findings:
            subject = Subject.of(finding)
            if subject in self._announced or self._counted.get(subject) == finding:
                continue
            if subject not in self._counted:
                self._earliest_news = min(self._earliest_news, finding.first_frame)
            self._counted[subject] = finding
            self._scratch.run(f"DELETE {_OF_FINDING}", subject)
            place = finding.first_frame, finding.first_time_ns
            self._insert(Occurrence(*subject, *place, finding.evidence))

    def set_differences(self, findings: Sequence[Finding]) -> None:
        """Differences from a plan. Unlike other findings, they can go away."""
        current = {Subject.of(finding) for finding in findings}
        for subject in self._differences - current:
            self._scratch.run(f"DELETE {_OF_FINDING}", subject)
            self._earliest_news = min(self._earliest_news, self._counted.pop(subject).first_frame)
        self._differences = current
        self.add_counted(findings)

    def take_earliest_news(self) -> int:
        """The earliest frame that has had an occurrence added since the last call."""
        frame, self._earliest_news = self._earliest_news, END_OF_TIME
        return frame

    def _insert(self, each: Occurrence) -> None:
        self._scratch.run(
            "INSERT INTO occurrences VALUES (?, ?, ?, ?, ?, ?, ?)",
            (
                *(each.frame, each.time_ns, each.rule, each.network, each.node),
                *(each.doubt is not None, pickle.dumps(each)),
            ),
        )

    def at(self, frame: int) -> list[Occurrence]:
        rows = self._scratch.run("SELECT whole FROM occurrences WHERE frame = ?", (frame,))
        return [pickle.loads(whole) for (whole,) in rows]

    def rules_by_frame(self, first: int, last: int) -> dict[int, list[str]]:
        rules = defaultdict(list)
        query = "SELECT frame, rule FROM occurrences WHERE frame BETWEEN ? AND ?"
        for frame, rule in self._scratch.run(query, (first, last)):
            rules[frame].append(rule)
        return rules

    def sightings(self, first: int, last: int) -> Iterator[list[tuple[int, int, Subject, bool]]]:
        """In batches: the frame, time and subject of each, and whether it is doubtful."""
        rows = self._scratch.run(
            "SELECT frame, time, rule, network, node, doubtful FROM occurrences "
            "WHERE frame BETWEEN ? AND ? ORDER BY frame",
            (first, last),
        )
        while batch := rows.fetchmany(_BATCH):
            yield [(row[0], row[1], Subject(*row[2:5]), bool(row[5])) for row in batch]

    def beside(
        self, frame: int, forward: bool, subject: Subject | None, networks: tuple[str, ...] | None
    ) -> int | None:
        """The nearest other frame with an occurrence: of one finding, or of any."""
        source, values = (_OF_FINDING, [*subject]) if subject else ("FROM occurrences WHERE 1", [])
        if networks is not None:
            source += f" AND (network IS NULL OR network IN ({', '.join('?' * len(networks))}))"
            values += networks
        order = "frame > ? ORDER BY frame" if forward else "frame < ? ORDER BY frame DESC"
        found: int | None = self._scratch.value(
            f"SELECT frame {source} AND {order} LIMIT 1", *values, frame
        )
        return found

    def count_after(self, frame: int, subject: Subject) -> int:
        if subject in self._counted:
            return self._counted[subject].count - 1
        query = f"SELECT count(*) {_OF_FINDING} AND frame > ?"
        return int(self._scratch.value(query, *subject, frame))
