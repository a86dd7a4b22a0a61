"""Reads simulated packets back from their bytes, for the tests beside this file."""

import struct
from typing import NamedTuple

from analyzer.flnet.simulator import EPOCH_NS, Fault, Scenario, Simulation, uniform_nodes
from dissectors.flnet.header import Header, decode_header

MS = 1_000_000
TOKEN, CYCLIC, PARTICIPATION, TRIGGER = 65000, 65001, 65002, 65012


class Seen(NamedTuple):
    time: int
    header: Header
    body: bytes
    packet: bytes

    @property
    def src(self):
        return self.header.src

    @property
    def dst(self):
        return self.header.dst

    @property
    def tcd(self):
        return self.header.tcd

    @property
    def port(self):
        return struct.unpack_from(">H", self.packet, 36)[0]

    @property
    def ip_id(self):
        return struct.unpack_from(">H", self.packet, 18)[0]


def frames_of(simulation):
    return [
        Seen(time - EPOCH_NS, decode_header(data, 42), data[106:], data)
        for time, data, _ in simulation.packets()
        if data[42:46] == b"FACN" and len(data) >= 106
    ]


def run(*faults, nodes=None, duration=1.0, **settings):
    """A ring of five, unless told otherwise. Returns the finished simulation and its frames."""
    scenario = Scenario(nodes or uniform_nodes(5), duration=duration, faults=faults, **settings)
    simulation = Simulation(scenario)
    return simulation, frames_of(simulation)


def run_fault(name, **settings):
    """The fault at node 3, 0.1 s in. Returns the frames."""
    simulation, frames = run(Fault(name, 3, 0.1), **settings)
    assert simulation.outcomes[0].took_effect
    return frames


def having(frames, **fields):
    return [f for f in frames if all(getattr(f.header, k) == v for k, v in fields.items())]


def tokens(frames):
    return having(frames, tcd=TOKEN)


def messages(frames):
    return [f for f in frames if f.tcd not in (TOKEN, CYCLIC, PARTICIPATION, TRIGGER)]


def turns(frames, node):
    """The node's frames, in lists that each end with a token."""
    found, turn = [], []
    for frame in having(frames, src=node):
        turn.append(frame)
        if frame.tcd == TOKEN:
            found.append(turn)
            turn = []
    return found


def last_rotation(frames):
    return sorted({token.src for token in tokens(frames)[-20:]})
