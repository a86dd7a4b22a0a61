"""A chunk's turns as columns, whether they were told one by one or in tables."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby, pairwise
from operator import attrgetter
from typing import Any, NamedTuple

from analyzer.flnet.model.turns import TurnRecord
from analyzer.model.listeners import Table

_TOKEN_FRAME = TurnRecord._fields.index("token_frame")


class StoredTurns(NamedTuple):
    """Of one network."""

    network: str
    columns: list[Any]
    """The other fields, each as a tuple or an array."""


def stored(turns: Iterable[TurnRecord]) -> list[StoredTurns]:
    by_network = groupby(sorted(turns, key=attrgetter("network")), attrgetter("network"))
    return [StoredTurns(name, list(zip(*own, strict=True))[1:]) for name, own in by_network]


def in_chunks(
    told: Iterable[TurnRecord | Table[TurnRecord]], firsts: list[int]
) -> list[list[StoredTurns]]:
    """`firsts` has each chunk's first frame, and then the frame after the last."""
    chunks: list[list[StoredTurns]] = [[] for _ in firsts[1:]]
    singles: defaultdict[int, list[TurnRecord]] = defaultdict(list)
    for each in told:
        if isinstance(each, TurnRecord):
            singles[bisect_right(firsts, each.token_frame) - 1].append(each)
            continue
        while singles:
            at, turns = singles.popitem()
            chunks[at] += stored(turns)
        networks, *columns = each.columns
        cuts = each.columns[_TOKEN_FRAME].searchsorted(firsts).tolist()
        for chunk, (start, stop) in zip(chunks, pairwise(cuts), strict=True):
            if start < stop:
                own = [column[start:stop] for column in columns]
                chunk.append(StoredTurns(networks[0], own))
    for at, turns in singles.items():
        chunks[at] += stored(turns)
    return chunks


def turns_in(parts: list[StoredTurns]) -> list[TurnRecord]:
    turns = [
        TurnRecord(network, *fields)
        for network, columns in parts
        for fields in zip(*map(values_of, columns), strict=True)
    ]
    has_one_network = len({part.network for part in parts}) == 1
    return turns if has_one_network else sorted(turns, key=attrgetter("token_frame"))


def holders_in(parts: list[StoredTurns]) -> dict[str, bytes]:
    holders: defaultdict[str, set[int]] = defaultdict(set)
    for network, (nodes, *_) in parts:
        holders[network].update(values_of(nodes))
    return {network: bytes(sorted(nodes)) for network, nodes in holders.items()}


def values_of(column: Any) -> Sequence[Any]:
    values: Sequence[Any] = column.tolist() if hasattr(column, "tolist") else column
    return values
