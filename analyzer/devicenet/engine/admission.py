"""Slaves that a master asks for and does not get: absent ones, and those that it rejects."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from analyzer.devicenet.engine.connections import Connections
from analyzer.devicenet.engine.nodes import Nodes
from analyzer.devicenet.engine.reporter import At, Reporter, end
from analyzer.findings.episodes import Episode, EpisodeKind
from analyzer.findings.finding import Mark
from analyzer.model import MILLISECOND, Text
from dissectors.devicenet.identifiers import MAC_IDS

_TIMES = 3
_TIME_TO_ANSWER = 200 * MILLISECOND
_TIME_TO_START = 500 * MILLISECOND
_SWEPT_ADDRESSES = 4


@dataclass(slots=True)
class _Tries:
    first: Mark
    last: Mark
    master: int
    count: int = 0
    reads: Counter[tuple[int, int, int]] = field(default_factory=Counter)
    episode: Episode | None = None


class Admission:
    def __init__(self, report: Reporter, nodes: Nodes, connections: Connections) -> None:
        self._report, self._nodes, self._connections = report, nodes, connections
        self.asked: dict[int, _Tries] = {}
        """The addresses that a master wants to allocate, while they have never been heard."""
        self._inspected: dict[int, _Tries] = {}
        self._visits: defaultdict[int, list[int]] = defaultdict(list)
        """By master: the silent addresses in the order of its asking, up to the first return."""

    def on_allocate(self, master: int, address: int, at: At) -> None:
        if self._is_heard(address):
            return
        here = Mark(at[0], at[1])
        tries = self.asked.setdefault(address, _Tries(here, here, master))
        tries.count += 1
        if tries.count <= _TIMES:
            tries.last = here
        visits = self._visits[master]
        if visits[-1:] != [address] and len(visits) == len(set(visits)):
            visits.append(address)

    def on_read(self, master: int, slave: int, path: tuple[int, int, int], at: At) -> None:
        """Of the slave's identity or sizes."""
        here = Mark(at[0], at[1])
        tries = self._inspected.get(slave)
        if tries is None or self._has_io_since(slave, tries.first):
            end(tries.episode if tries else None, at)
            tries = self._inspected[slave] = _Tries(here, here, master)
        tries.reads[path] += 1
        if tries.count < _TIMES:
            tries.count, tries.last = max(tries.count, tries.reads[path]), here

    def check(self, now: int | None) -> None:
        """None is the end of the capture."""
        for address in list(filter(self._is_heard, self.asked)):
            self._withdraw(address, self.asked.pop(address))
        searched = self.searched()
        for address, tries in self.asked.items():
            if address in searched:
                self._withdraw(address, tries)
            elif tries.count >= _TIMES and _has_waited(tries, now, _TIME_TO_ANSWER):
                self._judge_absent(address, tries)
        for slave, tries in list(self._inspected.items()):
            if at := self._has_io_since(slave, tries.first):
                end(self._inspected.pop(slave).episode, at)
            elif tries.count >= _TIMES and _has_waited(tries, now, _TIME_TO_START):
                self._judge_rejected(slave, tries)

    def forget(self) -> None:
        """Tries that are far apart do not add up."""
        self._inspected = {k: tries for k, tries in self._inspected.items() if tries.episode}

    def searched(self) -> set[int]:
        """The silent addresses that a master asks only because it asks everywhere."""
        masters = set(filter(self._is_searching, self._visits))
        return {each for each, tries in self.asked.items() if tries.master in masters}

    def _judge_absent(self, address: int, tries: _Tries) -> None:
        if tries.episode is None:
            tries.episode = self._report.begin(EpisodeKind.ABSENT, address, tries.first)
            evidence = Text(
                "Master {master} asked it again and again for a connection. No frame came from it.",
                master=tries.master,
            )
            self._report("dnet.absent", address, evidence, tries.first, others=(tries.master,))

    def _withdraw(self, address: int, tries: _Tries) -> None:
        if tries.episode:
            self._report.ledger.withdraw("dnet.absent", self._report.bus, address)
            tries.episode.is_withdrawn, tries.episode = True, None

    def _is_searching(self, master: int) -> bool:
        visits = self._visits[master]
        asked = sum(tries.master == master for tries in self.asked.values())
        if asked < _SWEPT_ADDRESSES:
            return False
        free = [each for each in MAC_IDS if not self._is_heard(each)]
        swept = [each for each in visits if each in free]
        lowest, highest = min(swept, default=0), max(swept, default=-1)
        in_between = [each for each in free if lowest <= each <= highest]
        is_in_first_sweep = len(visits) == len(set(visits)) and sorted(swept) == in_between
        return is_in_first_sweep or 2 * asked > len(free)

    def _judge_rejected(self, slave: int, tries: _Tries) -> None:
        if tries.episode is None and tries.master in self._nodes.masters:
            tries.episode = self._report.begin(EpisodeKind.REJECTED, slave, tries.first)
            evidence = Text(
                "Master {master} read its identity or sizes again and again, and started no I/O.",
                master=tries.master,
            )
            self._report("dnet.rejected", slave, evidence, tries.first, others=(tries.master,))

    def _is_heard(self, address: int) -> bool:
        node = self._nodes.get(address)
        if node and node.heard_frame:
            return True
        return any(link.last_input for link in self._connections.of(address))

    def _has_io_since(self, slave: int, mark: Mark) -> At | None:
        links = self._connections.of(slave)
        latest = (link.last_input for link in links)
        return next((packet for packet in latest if packet and packet[0] > mark.frame), None)


def _has_waited(tries: _Tries, now: int | None, time: int) -> bool:
    return now is None or abs(now - tries.last.time) > time
