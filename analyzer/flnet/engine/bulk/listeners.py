"""Gives a run's turns and cyclic data to those who listen, many at a time."""

from collections import defaultdict, deque

import numpy as np

from analyzer.flnet.engine.bulk.plan import Plan
from analyzer.flnet.engine.node.records import Layout
from analyzer.flnet.model.turns import Hold, TurnRecord
from analyzer.model.listeners import Table, Tap
from analyzer.model.records import Column


def tell_turns(
    plan: Plan, first: int, stop: int, first_rotation: int, granted: Column, opened: Column
) -> None:
    """`granted` has the frame of the token before each turn, and `opened` its first frame."""
    network, turns, at = plan.network, plan.turns, np.arange(first, stop)
    numbers = np.array([node.number for node in turns.order])
    name = np.broadcast_to(np.array(network.report.network, object), at.shape)
    nodes, tokens = numbers[at % turns.size], granted[first + 1 : stop + 1]
    rotations = first_rotation + plan.wraps.searchsorted(at)
    if network.on_turns:
        frames = granted[first:stop], opened[first:stop], tokens
        targets = numbers[(at + 1) % turns.size]
        is_whole = plan.grammar.is_whole[turns.frames.headers[turns.lasts[first:stop]]]
        network.on_turns(Table(TurnRecord, name, nodes, targets, rotations, *frames, is_whole))
    if network.on_holds:
        network.on_holds(Table(Hold, name, nodes, rotations, tokens, turns.holds[first:stop]))


def feed_taps(plan: Plan, numbers: Column, first_rotation: int) -> None:
    """Each tap has all of its node's samples at once."""
    tapped: defaultdict[tuple[int, Tap], dict[int, Layout]] = defaultdict(dict)
    places = {node: place for place, node in enumerate(plan.turns.order)}
    for header, layout in plan.grammar.layouts.items():
        if layout.tap and (shape := plan.known.shapes[header]):
            tapped[places[shape.node], layout.tap][header] = layout
    turns, frames = plan.turns, plan.turns.frames
    is_last = np.zeros(len(plan.known.shapes), bool)
    is_last[list(plan.grammar.layouts)] = True
    for (place, tap), layouts in tapped.items():
        own = np.arange(place, plan.count, turns.size)
        tokens = turns.lasts[own]
        at = np.where(is_last[frames.headers[tokens]], tokens, np.maximum(tokens - 1, 0))
        has_data = is_last[frames.headers[at]] & (at >= turns.firsts[own])
        at, rotations = at[has_data], first_rotation + plan.wraps.searchsorted(own[has_data])
        data = np.empty(len(at), object)
        for header, layout in layouts.items():
            if (picked := np.flatnonzero(frames.headers[at] == header)).size:
                data[picked] = _data(plan, layout, at[picked])
        columns = numbers[at], frames.times[at], rotations, data
        deque(map(tap, zip(*(each.tolist() for each in columns), strict=True)), maxlen=0)


def _data(plan: Plan, layout: Layout, lasts: Column) -> Column:
    """As `Layout.data`, for the turns whose blocks end at these frames."""
    records, shapes = plan.records, layout.shapes
    rows = [plan.turns.frames.rows[lasts + at] for at in range(1 - len(shapes), 1)]
    data = np.empty(len(lasts), object)
    pairs = list(zip(shapes, rows, strict=True))
    if not shapes[-1].declared or any(records.lengths[own].min() < it.end for it, own in pairs):
        packets = zip(*map(records.bytes_at, rows), strict=True)
        data[:] = [layout.data(list(each)) for each in packets]
        return data
    pieces = [
        records.read(own, shape.end - size, f"V{size}").view(np.uint8).reshape(-1, size)
        for shape, own in pairs
        if (size := shape.data_size - layout.skip * (shape is shapes[-1])) > 0
    ]
    joined = np.ascontiguousarray(np.hstack(pieces)[:, : shapes[-1].declared])
    return joined.view(f"V{joined.shape[1]}")[:, 0].astype(object)
