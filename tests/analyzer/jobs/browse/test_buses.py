"""The index of a DeviceNet bus, against the events of one plain run of the engine."""

from collections import defaultdict
from itertools import pairwise

import pytest

from analyzer.capture.files import CaptureFiles
from analyzer.devicenet.memory.addresses import IoAddress
from analyzer.devicenet.model.events import Direction, Exchange, IoData, Poll, Scan
from analyzer.devicenet.simulator import Fault, Scenario, Simulation, usual_slaves
from analyzer.jobs.analysis import run_engine
from analyzer.jobs.browse.detail import frame_detail
from analyzer.jobs.browse.io_data import io_at
from analyzer.jobs.browse.lanes import Window
from analyzer.jobs.browse.packets import Aim, message_page, packet_page
from analyzer.jobs.browse.scan import Polling, round_at, round_beside, scan_lanes, unanswered_beside
from analyzer.jobs.browse.session import Session, Source
from analyzer.jobs.browse.trends import next_change, trend_of
from analyzer.model import ByteOrder
from analyzer.model.listeners import Listener
from analyzer.protocols.options import Options
from analyzer.signals.values import item_for
from tests.analyzer.jobs.browse.test_session import answer, catch_up, stored

BUS = "sim0"


@pytest.fixture(scope="module")
def packets(tmp_path_factory):
    """It begins after the start-up, so the engine holds frames back while it learns."""
    path = tmp_path_factory.mktemp("bus") / "bus.log"
    faults = Fault("power-loss", 2, 2), Fault("missed-polls", 7, 9), Fault("error-response", 1, 5)
    with path.open("wb") as stream:
        Simulation(Scenario(usual_slaves(8), duration=24, faults=faults)).write(stream, "log")
    return [packet for item in CaptureFiles([path]) if isinstance(item, list) for packet in item]


@pytest.fixture(scope="module")
def events(packets):
    heard = defaultdict(list)
    kinds = (Scan, Poll, IoData, Exchange)
    run_engine([packets], Options(listeners=tuple(Listener(k, heard[k].append) for k in kinds)))
    return heard


@pytest.fixture(scope="module")
def session(packets):
    return streamed(packets)


def streamed(packets, disk_budget=None, display_filter=""):
    session = Session(Source((), disk_budget=disk_budget))
    session.choose(display_filter, None)
    for start in range(0, len(packets), 200):
        session.index.feed(packets[start : start + 200])
        session.status()
        catch_up(session)
    session.finish()
    session.status()
    catch_up(session)
    return session


def seams(session):
    blocks = session.index.buses[BUS].blocks()
    assert len(blocks) > 10
    edges = [edge for block in (*blocks[:3], blocks[-1]) for edge in (block.first, block.last)]
    return [max(1, edge + step) for edge in edges for step in (-1, 0, 1)]


def test_io_is_the_last_two_messages_up_to_any_frame(session, events):
    for frame in seams(session):
        sent = defaultdict(list)
        for each in events[IoData]:
            if each.frame <= frame:
                sent[each.node, each.direction, each.offset].append(each)
        found = io_at(session, BUS, frame)
        assert set(found.latest) == {own[-1] for own in sent.values()}
        assert set(found.previous) == {own[-2] for own in sent.values() if own[1:]}


def test_a_scan_has_its_number_and_its_polls_across_blocks(session, events):
    scans = events[Scan]
    for frame in seams(session):
        found, number = round_at(session, BUS, frame), sum(s.frame <= frame for s in scans)
        if not number:
            assert found is None
            continue
        end = scans[number].frame if scans[number:] else 10**9
        assert (found.number, found.start) == (number, scans[number - 1])
        assert set(found.polls) == {p for p in events[Poll] if found.start.frame <= p.frame < end}
    assert round_beside(session, BUS, scans[5].frame + 1, 300).start == scans[305]
    assert round_beside(session, BUS, scans[305].frame + 1, -300).start == scans[5]
    assert round_beside(session, BUS, scans[0].frame, -1) is None


@pytest.mark.parametrize("forward", [True, False])
def test_every_unanswered_poll_is_reached_in_turn(session, events, forward):
    reached, frame = [], 0 if forward else 10**9
    while poll := answer(unanswered_beside(session, BUS, frame, forward)):
        reached.append(frame := poll.frame)
    missed = [poll.frame for poll in events[Poll] if poll.answer_frame is None]
    assert len(missed) == 9
    assert reached == sorted(missed, reverse=not forward)


@pytest.mark.parametrize("columns", [8, 200])
def test_lanes_show_a_dead_slave_and_three_missed_polls_at_any_zoom(session, packets, columns):
    window = Window(packets[0][1], packets[-1][1] - packets[0][1] + 1, columns)
    lanes = answer(scan_lanes(session, BUS, window)).holding
    assert set(lanes[3]) == set(lanes[0]) == {Polling.SENDING}
    assert Polling.UNANSWERED in lanes[2]
    assert Polling.SENDING not in lanes[2][columns // 8 + 1 :]
    assert Polling.UNANSWERED in lanes[7]


def test_changes_and_the_trend_are_those_of_the_messages(session, events):
    item, order = item_for(IoAddress.of(6, Direction.INPUT, 0)), ByteOrder.LITTLE
    sent = [each for each in events[IoData] if each[1:3] == (6, Direction.INPUT)]
    changes = [b.frame for a, b in pairwise(sent) if a.data[0] != b.data[0]]
    seam = session.index.checkpoints[1]
    before, after = max(f for f in changes if f < seam), min(f for f in changes if f >= seam)
    assert answer(next_change(session, BUS, before, item, order, True)).frame == after
    assert answer(next_change(session, BUS, after, item, order, False)).frame == before
    assert answer(next_change(session, BUS, changes[-1], item, order, True)) is None
    values = [each.data[0] for each in sent if each.frame < session.index.checkpoints[2]]
    trend = answer(trend_of(session, BUS, 1, item, order, 1))
    assert trend.columns == {0: (min(values), max(values))}


def test_every_fragment_of_a_poll_and_its_answer_names_that_poll(session, events, packets):
    poll = [each for each in events[Poll] if each.node == 3][400]
    near = packets[poll.frame - 1 : poll.frame + 14]
    own = [each[0] for each in near if each[3][2:4] in (b"\x04\x1d", b"\x03\xc3")][:5]
    assert [frame_detail(session, frame).polls for frame in own] == [[poll]] * 5
    (row,) = answer(packet_page(session, Aim(own[-1], 0, 0))).rows
    assert "20 bytes" in row.content.summary.info


def test_exchanges_are_listed_by_their_first_frame(session, events):
    rows = answer(message_page(session, Aim(1, 0, 1000))).rows
    assert [row.position.frame for row in rows] == sorted(
        each.first_message.frame for each in events[Exchange]
    )
    assert [row.content["server"] for row in rows if row.content["result"] == "refused"] == [1]


def test_a_filter_starts_again_once_the_engine_knows_of_fragments(packets, events):
    session = streamed(packets[:3000], None, "devicenet.src == 3 and devicenet.io")
    frames = session.matches.frames
    whole = [e.frame for e in events[IoData] if e[1:3] == (3, Direction.INPUT) and e.frame <= 3000]
    assert [frames[row] for row in range(len(frames))] == whole


def test_a_stream_drops_old_events_and_still_knows_a_dead_slaves_last_data(packets, events):
    session = streamed(packets, 1_500_000)
    status = session.status()
    assert stored(session) == packets[status.dropped :] != packets
    last = [each for each in events[IoData] if each.node == 2][-1]
    assert last.frame < status.first.frame
    assert last in io_at(session, BUS, status.first.frame).latest
    assert round_at(session, BUS, status.last.frame).number == len(events[Scan])
