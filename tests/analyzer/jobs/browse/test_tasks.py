"""The order in which the worker gets to its questions, and what it does between them."""

import gc
import weakref

import pytest

from analyzer.jobs.browse import garbage
from analyzer.jobs.browse.reader import Reader
from analyzer.jobs.browse.session import Source
from analyzer.jobs.browse.tasks import Answer, Question, Tasks


def endless(log, name):
    try:
        while True:
            log.append(name)
            yield
    finally:
        log.append(f"{name} ended")


def also_endless(log, name):
    yield from endless(log, name)


def quick(log, name):
    log.append(name)
    return name


def also_quick(log, name):
    return quick(log, name)


def test_new_questions_come_first_and_in_their_order():
    log = []
    tasks = Tasks(log)
    tasks.take(Question(endless, 1, ("a",)))
    tasks.take(Question(also_endless, 2, ("b",)))
    assert [tasks.advance(0) for _ in range(3)] == [None] * 3
    tasks.take(Question(quick, 3, ("filter",)))
    tasks.take(Question(also_quick, 4, ("page",)))
    replies = [tasks.advance(0) for _ in range(4)]
    assert replies == [Answer(quick, 3, "filter"), Answer(also_quick, 4, "page"), None, None]
    assert log == ["a", "b", "a", "filter", "page", "b", "a"]


def test_a_question_ends_the_one_that_it_replaces():
    log = []
    tasks = Tasks(log)
    for serial, arguments in enumerate([("a",), ("b",)]):
        tasks.take(Question(endless, serial, arguments))
        tasks.advance(0)
    tasks.take(Question(endless, 0, None))
    assert (log, len(tasks)) == (["a", "a ended", "b", "b ended"], 0)


def test_the_reader_hands_out_every_packet_in_small_pieces():
    reader = Reader(Source([list(range(600)), list(range(600, 610))]))
    reader.join()
    *pieces, end = [reader.take() for _ in range(5)]
    assert [len(piece) for piece in pieces] == [256, 256, 88, 10]
    assert [packet for piece in pieces for packet in piece] == list(range(610))
    assert end is None
    assert not reader.has_more


class Cycle:
    def __init__(self):
        self.itself = self


@pytest.fixture
def collector():
    yield garbage.Collector()
    gc.unfreeze()


def test_hidden_garbage_is_freed_once_memory_has_grown(collector, monkeypatch):
    monkeypatch.setattr(garbage, "_BLOCKS_BETWEEN_SWEEPS", 50_000)
    survivor = Cycle()
    young, old = weakref.ref(Cycle()), weakref.ref(survivor)
    collector.collect()
    assert young() is None
    del survivor
    collector.collect()
    assert old() is not None
    growth = [Cycle() for _ in range(100_000)]
    collector.collect()
    assert old() is None
    growth.clear()
