"""The worker's side, run in this process."""

import pytest

from analyzer.capture.export import write_packets
from analyzer.capture.files import CaptureFiles
from analyzer.flnet.model.memory import MemoryUpdate
from analyzer.flnet.simulator import Fault, Observer, Scenario, Simulation, uniform_nodes
from analyzer.jobs.analysis import run_engine
from analyzer.jobs.browse.detail import frame_detail
from analyzer.jobs.browse.lanes import Window
from analyzer.jobs.browse.memory import memory_at
from analyzer.jobs.browse.packets import Aim, message_page, packet_page
from analyzer.jobs.browse.ring import Holding, ring_lanes
from analyzer.jobs.browse.saving import save_listed
from analyzer.jobs.browse.session import Session, Source
from analyzer.jobs.memory_values import up_to_frame
from analyzer.model.errors import InputError
from analyzer.model.listeners import Listener
from analyzer.model.packets import commented, comments_of
from analyzer.protocols.options import Options

NETWORK = "192.168.250.0/24"


@pytest.fixture(scope="module")
def capture(tmp_path_factory):
    path = tmp_path_factory.mktemp("browse") / "ring.pcapng"
    faults = (Fault("power-loss", 2, at=1.0), Fault("no-response", 4, at=2.0))
    with path.open("wb") as stream:
        Simulation(Scenario(uniform_nodes(5), duration=24, faults=faults)).write(stream)
    return path


@pytest.fixture(scope="module")
def packets(capture):
    return [packet for item in CaptureFiles([capture]) if isinstance(item, list) for packet in item]


@pytest.fixture(scope="module")
def session(capture):
    return loaded(CaptureFiles([capture]))


def loaded(items, disk_budget=None, display_filter=""):
    session = Session(Source(items, disk_budget=disk_budget))
    session.choose(display_filter, None)
    for item in items:
        session.index.feed(item)
        catch_up(session)
    session.finish()
    catch_up(session)
    return session


def catch_up(session):
    session.matches.catch_up()
    while session.matches.is_behind:
        session.matches.scan_on()


def answer(steps):
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


def stored(session):
    return [packet for run in session.index.chunks.runs(0, 10**9) for packet in run]


@pytest.mark.parametrize("name", ["a.pcap", "a.pcapng", "a.pcapng.gz"])
def test_every_packet_comes_back_and_plain_files_are_not_copied(packets, tmp_path, name):
    write_packets(packets[:5000], tmp_path / name)
    files = CaptureFiles([tmp_path / name])
    session = loaded(files)
    assert stored(session) == [p for item in files if isinstance(item, list) for p in item]
    assert (session.index.chunks[0].extent is None) == name.endswith(".gz")


def test_several_files_are_one_capture(packets, tmp_path):
    write_packets(packets[:1500], tmp_path / "b.pcap")
    write_packets(packets[1500:4000], tmp_path / "a.pcapng")
    session = loaded(CaptureFiles([tmp_path / "a.pcapng", tmp_path / "b.pcap"]))
    assert [(*p[:2], p[3]) for p in stored(session)] == [(*p[:2], p[3]) for p in packets[:4000]]


def test_a_file_that_changes_is_never_shown_as_the_old_one(packets, tmp_path):
    write_packets(packets[:3000], tmp_path / "a.pcap")
    session = loaded(CaptureFiles([tmp_path / "a.pcap"]))
    write_packets(packets[3000:6000], tmp_path / "a.pcap")
    with pytest.raises(InputError, match="was changed or removed"):
        frame_detail(session, 1)


def test_memory_is_what_the_engine_holds_at_that_frame(session, capture):
    checkpoint = session.index.checkpoints[2]
    for frame in (1, 700, checkpoint - 1, checkpoint, checkpoint + 1, 27_000):
        whole = run_engine(up_to_frame(CaptureFiles([capture]), frame), Options())
        memory = answer(memory_at(session, NETWORK, frame))
        assert tuple(memory.latest) == whole.networks[0].memory
    assert {update.node for update in memory.previous} == {1, 3, 4, 5}


def test_a_turn_is_timed_across_chunks(session, packets):
    for frame in (session.index.chunks[9].first, session.index.chunks[9].last):
        turn = frame_detail(session, frame).turn
        first = turn.record.first_frame
        assert [number for number, _ in turn.frames] == [first, first + 1]
        assert turn.wait_ns == packets[first - 1][1] - packets[first - 2][1]
        assert turn.hold_ns == packets[first][1] - packets[first - 2][1]
        assert (turn.previous.frame, turn.following.frame) == (first - 7, first + 9)


@pytest.mark.parametrize("columns", [8, 200])
def test_lanes_show_a_node_that_is_gone_at_any_zoom(session, packets, columns):
    window = Window(packets[0][1], packets[-1][1] - packets[0][1] + 1, columns)
    lanes = answer(ring_lanes(session, NETWORK, window))
    assert set(lanes.holding[3]) == {Holding.SENDING}
    assert lanes.holding[2][0] == Holding.SENDING
    assert not any(lanes.holding[2][columns // 8 :])
    assert "node.left" in {flag.rule for flag in lanes.flags[2].values()}


def test_a_late_verdict_reaches_a_filter_that_has_passed_its_frame(capture):
    session = loaded(CaptureFiles([capture]), None, 'flnet.finding == "message.no-response"')
    (row,) = answer(packet_page(session, Aim(1, 0, 5))).rows
    (message,) = answer(message_page(session, Aim(1, 0, 5))).rows
    assert (message.position, message.content["result"]) == (row.position, "no response")


def test_a_stream_keeps_its_newest_frames_within_the_budget(packets):
    batches = [packets[start : start + 50] for start in range(0, len(packets), 50)]
    session = loaded(batches, 4_000_000, "flnet.src == 3")
    status = session.status()
    assert session.index.disk_bytes <= 4_000_000
    assert stored(session) == packets[status.dropped :] != packets
    assert status.matches == sum(packet[3][29] == 3 for packet in packets[status.dropped :])
    assert "token.timeout" in {finding.rule for finding in status.analysis.findings}
    memory = answer(memory_at(session, NETWORK, status.first.frame))
    assert {update.node for update in memory.latest} == {1, 2, 3, 4, 5}


def test_a_cancelled_save_leaves_nothing(session, tmp_path):
    steps = save_listed(session, tmp_path / "out.pcapng", (), False)
    next(steps)
    steps.close()
    assert list(tmp_path.iterdir()) == []


def test_a_failed_save_names_the_cause(session, tmp_path):
    with pytest.raises(InputError, match="cannot write"):
        answer(save_listed(session, tmp_path / "missing" / "out.pcapng", (), False))


@pytest.mark.parametrize("observer", [Observer(tap=3), Observer(second_laptop=0.3)])
def test_frames_that_the_engine_holds_back_reach_the_lanes_and_the_memory(tmp_path, observer):
    path = tmp_path / "ring.pcapng"
    with path.open("wb") as stream:
        Simulation(Scenario(uniform_nodes(5), duration=8, observer=observer)).write(stream)
    session, updates = loaded(CaptureFiles([path])), []
    (network,) = run_engine(
        CaptureFiles([path]), Options(listeners=(Listener(MemoryUpdate, updates.append),))
    ).networks
    chunks = session.index.chunks
    turns = [(chunk, turn) for chunk in chunks for turn in chunks.timeline(chunk).turns]
    assert len(turns) == sum(node.tokens for node in network.nodes)
    assert all(chunk.first <= turn.token_frame <= chunk.last for chunk, turn in turns)
    frame = session.index.checkpoints[1] + 1
    latest = answer(memory_at(session, NETWORK, frame)).latest
    assert [each.data for each in latest] == [u.data for u in updates if u.frame <= frame][-5:]


def test_comments_outlast_a_copy_and_the_index(packets, tmp_path):
    number, time, interface, data, *rest = packets[7]
    marked = number, time, interface, commented(data, ("gate", "扉")), *rest
    write_packets([*packets[:7], marked, *packets[8:3000]], tmp_path / "a.pcapng")
    session = loaded(CaptureFiles([tmp_path / "a.pcapng"]))
    assert {p[0]: comments_of(p) for p in stored(session) if comments_of(p)} == {8: ("gate", "扉")}
