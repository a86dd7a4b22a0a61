"""Gives a run's turns and cyclic data to those who listen, many at a time."""

from collections import defaultdict

import numpy as np

from analyzer.flnet.engine.bulk.plan import Plan
from analyzer.flnet.engine.node.node import Node
from analyzer.flnet.engine.node.records import Layout
from analyzer.flnet.model.turns import Hold, TurnRecord
from analyzer.model.listeners import Samples, Table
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
    turns, frames, known = plan.turns, plan.turns.frames, plan.known
    tapped: defaultdict[Node, dict[int, Layout]] = defaultdict(dict)
    for header, layout in plan.grammar.layouts.items():
        if layout.tap and (shape := known.shapes[header]):
            tapped[shape.node][header] = layout
    is_last = np.zeros(len(known.shapes), bool)
    is_last[list(plan.grammar.layouts)] = True
    for place, node in enumerate(turns.order):
        layouts = tapped.get(node, {})
        if not (tap := next((layout.tap for layout in layouts.values()), None)):
            continue
        own = np.arange(place, plan.count, turns.size)
        tokens = turns.lasts[own]
        at = np.where(is_last[frames.headers[tokens]], tokens, np.maximum(tokens - 1, 0))
        has_data = is_last[frames.headers[at]] & (at >= turns.firsts[own])
        at, rotations = at[has_data], first_rotation + plan.wraps.searchsorted(own[has_data])
        marks = numbers[at], frames.times[at], rotations
        if at.size and (data := _whole_data(plan, layouts, at)) is not None:
            Samples(*marks, data).give_to(tap)
            continue
        for last, frame, time, rotation in zip(*(it.tolist() for it in (at, *marks)), strict=True):
            layout, packets = plan.blocks_up_to(last)
            tap((frame, time, rotation, layout.data(packets)))


def _whole_data(plan: Plan, layouts: dict[int, Layout], lasts: Column) -> "Column | None":
    """As `Layout.data`, of the turns whose blocks end at these frames. None if any is cut short."""
    records, frames = plan.records, plan.turns.frames
    sizes = {layout.shapes[-1].declared for layout in layouts.values()}
    if len(sizes) > 1 or not (declared := sizes.pop()):
        return None
    data = np.empty((len(lasts), declared), np.uint8)
    for header, layout in layouts.items():
        turns, filled = np.flatnonzero(frames.headers[lasts] == header), 0
        for back, shape in enumerate(layout.shapes, 1 - len(layout.shapes)):
            rows = frames.rows[lasts[turns] + back]
            if (records.lengths[rows] < shape.end).any():
                return None
            start = shape.end - shape.data_size + (0 if back else layout.skip)
            if (size := min(shape.end - start, declared - filled)) > 0:
                piece = records.read(rows, start, f"V{size}").view(np.uint8).reshape(-1, size)
                data[turns, filled : filled + size] = piece
                filled += size
        if filled < declared:
            return None
    return data
