"""An index that was loaded in bulk holds what one that was loaded frame by frame does."""

import gzip

import pytest

from analyzer.capture.files import CaptureFiles
from analyzer.flnet.simulator import Fault, Observer, Scenario, Simulation, uniform_nodes
from analyzer.jobs.browse.loading import Pieces
from analyzer.jobs.browse.memory import memory_at
from analyzer.jobs.browse.session import Session, Source
from analyzer.model import Records
from tests.analyzer.jobs.browse.test_session import answer
from tests.bulk import read_in_bulk

NETWORK = "192.168.250.0/24"


@pytest.fixture(scope="module", params=["plain", "gzip"])
def capture(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("loading") / "ring.pcapng"
    faults = (Fault("power-cycle", 2, at=4.0, duration=1.0), Fault("no-response", 4, at=7.0))
    observer = Observer(clock_step=-1.0, clock_step_at=9.0, other_traffic=20)
    scenario = Scenario(uniform_nodes(5), duration=20, faults=faults, observer=observer)
    with (gzip.open if request.param == "gzip" else open)(path, "wb") as stream:
        Simulation(scenario).write(stream)
    return path


def contents(items):
    session = Session(Source(()))
    for item in items:
        session.index.feed(item)
    session.finish()
    chunks = session.index.chunks
    timelines = [chunks.timeline(chunk) for chunk in chunks]
    for chunk, timeline in zip(chunks[:-1], timelines, strict=False):
        assert {*chunk.holders.get(NETWORK, b"")} == {turn.node for turn in timeline.turns}
        assert (chunk.start_ns, chunk.end_ns) == (min(ts := timeline.times.values()), max(ts))
    return (
        [packet for chunk in chunks for packet in chunks.packets(chunk)],
        [turn for timeline in timelines for turn in timeline.turns],
        [frame for timeline in timelines for frame in timeline.acyclic],
        [answer(memory_at(session, NETWORK, frame)).latest for frame in (3000, 17_000)],
        list(chunks.steps_back),
        len(session.index.frames),
        {chunk.extent is None for chunk in chunks[:-1]},
        session.index.snapshot(),
    )


def test_the_same_index(capture, monkeypatch):
    taken = read_in_bulk(monkeypatch, block_bytes=1 << 19)
    in_bulk, plain = contents(CaptureFiles([capture]).in_bulk()), contents(CaptureFiles([capture]))
    for ours, theirs in zip(in_bulk, plain, strict=True):
        assert ours == theirs
    assert sum(taken) > 0.7 * len(plain[0])


def test_pieces_shrink_while_packets_are_slow_and_grow_again(capture, monkeypatch):
    read_in_bulk(monkeypatch, block_bytes=1 << 22)
    records = next(it for it in CaptureFiles([capture]).in_bulk() if isinstance(it, Records))
    pieces, taken = Pieces(), []
    pieces.add(records)
    while pieces:
        taken.append(piece := pieces.take())
        pieces.took(len(piece) * (1e-4 if len(taken) < 5 else 1e-6))
    assert [packet for piece in taken for packet in piece] == list(records)
    assert [type(piece) for piece in taken[:8]] == [Records, *[list] * 4, *[Records] * 3]
