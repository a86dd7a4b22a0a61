"""Picks out of `Records` the packets that are worth a look, by asking about one of each kind."""

from collections.abc import Callable

import numpy as np

from analyzer.flnet.model.headers import OTHER, Headers, HeaderSorter
from analyzer.model import Packet
from analyzer.model.records import Column, Records
from dissectors.flnet.header import MAGIC

Answer = bool | Callable[[Packet], bool]
"""For all packets with one's headers. A test must depend on nothing else but SEQ and RCT."""


class Sieve:
    def __init__(self, ask: Callable[[Packet], Answer]) -> None:
        self._ask = ask
        self._sorter = HeaderSorter()

    def sift(self, records: Records, with_other: Callable[[], bool]) -> list[Packet]:
        """`with_other` says at last whether packets that surely are not FL-net are wanted too."""
        headers = self._sorter.sort(records)
        answers: list[Answer] = [False] * (len(headers.rows) + 1)
        for row, index in sorted((row, index) for index, row in enumerate(headers.rows)):
            answers[index] = self._ask(records[row])
        is_kept = np.array([answer is True for answer in answers])[headers.of_row]
        tested = np.flatnonzero(np.array([*map(callable, answers)])[headers.of_row])
        if tested.size:
            is_kept[tested] = _test(records, tested, headers, answers)
        others = np.flatnonzero(headers.of_row == OTHER)
        is_kept[others] = with_other() or [MAGIC in each for each in records.bytes_at(others)]
        return records.packets_at(np.flatnonzero(is_kept))


def _test(records: Records, rows: Column, headers: Headers, answers: list[Answer]) -> Column:
    own, (_, seqs, rcts) = headers.of_row[rows], headers.counters(records, rows)
    keys = own << 48 | rcts.astype(np.int64) << 32 | seqs  # a sign does no harm
    _, firsts, kinds = np.unique(keys, return_index=True, return_inverse=True)
    tests = map(answers.__getitem__, own[firsts].tolist())
    examples = zip(tests, records.packets_at(rows[firsts]), strict=True)
    passed: Column = np.array([callable(test) and test(packet) for test, packet in examples])[kinds]
    return passed
