"""The episodes: a page of their list, and each node's along time."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from dataclasses import dataclass
from enum import IntEnum
from operator import attrgetter
from typing import NamedTuple

from analyzer.findings.episodes import DOWNTIME, INSTANTS, Episode
from analyzer.jobs.browse.lanes import ALL_NODES, Lanes, Window
from analyzer.jobs.browse.session import Session, Steps

_BATCH = 2000
_START = attrgetter("start_ns")

Subject = tuple[str, int | None]
"""A network, and one of its nodes or all of it."""


class Happening(IntEnum):
    DOUBTFUL = 1
    STATE = 2
    INSTANT = 3
    DOWN = 4


class EpisodeAim(NamedTuple):
    """Several episodes can begin at one frame, so the row is named too."""

    frame: int
    row: int
    move: int
    reach: int
    only: Subject | None


@dataclass(frozen=True)
class EpisodePage:
    aim: EpisodeAim
    episodes: tuple[Episode, ...]
    first_row: int
    cursor: int
    total: int

    def at(self, row: int) -> Episode | None:
        """None unless that row of the list was fetched."""
        row -= self.first_row
        return self.episodes[row] if 0 <= row < len(self.episodes) else None


def episode_page(session: Session, aim: EpisodeAim) -> EpisodePage:
    """The cursor stays on an episode that has the frame, or else goes to the last one before."""
    episodes, row = session.episodes(), aim.row
    if aim.only:
        episodes = tuple(each for each in episodes if (each.network, each.node) == aim.only)
    if not (row < len(episodes) and has_frame(episodes[row], aim.frame)):
        time = session.position(aim.frame).time_ns
        row = bisect_left(episodes, time, key=_START)
        if row == bisect_right(episodes, time, key=_START):
            row = max(0, row - 1)
    cursor = max(0, min(row + aim.move, len(episodes) - 1))
    first = max(0, cursor - aim.reach)
    return EpisodePage(aim, episodes[first : cursor + aim.reach + 1], first, cursor, len(episodes))


def has_frame(episode: Episode, frame: int) -> bool:
    return frame in (episode.first_frame, episode.last_frame)


def episode_lanes(session: Session, window: Window) -> Steps[dict[Subject, bytearray]]:
    episodes, column_of = session.episodes(), window.column_of
    networks: defaultdict[str, Lanes] = defaultdict(lambda: Lanes(window))
    for start in range(0, len(episodes), _BATCH):
        strokes = {
            (
                *(each.network, each.node, column_of(each.start_ns)),
                *(column_of(each.end_ns or window.end_ns), happening_of(each)),
            )
            for each in episodes[start : start + _BATCH]
        }
        for network, node, first, last, what in strokes:
            lane = ALL_NODES if node is None else node
            networks[network].paint_columns(lane, first, max(first, last), what)
        yield
    return {
        (network, None if node == ALL_NODES else node): lane
        for network, lanes in networks.items()
        for node, lane in lanes.holding.items()
    }


def happening_of(episode: Episode) -> Happening:
    if episode.doubtful:
        return Happening.DOUBTFUL
    if episode.kind in DOWNTIME:
        return Happening.DOWN
    return Happening.INSTANT if episode.kind in INSTANTS else Happening.STATE
