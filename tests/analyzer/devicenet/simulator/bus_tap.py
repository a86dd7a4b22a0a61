"""Reads simulated frames back from their bytes, for the tests beside this file."""

from dataclasses import replace
from itertools import pairwise

from analyzer.devicenet.simulator import EPOCH_NS, Fault, Scenario, Simulation, usual_slaves

MS = 1_000_000


class Run:
    """Times are in ms from the scenario's time 0, and data is hex."""

    def __init__(self, slaves=None, *faults, **settings):
        settings.setdefault("duration", 0.5)
        scenario = Scenario(tuple(slaves or usual_slaves(3)), **settings)
        faults = tuple(Fault(*fault) for fault in faults)
        self.truth = Simulation(replace(scenario, faults=faults))
        self.frames = [
            frame._replace(time_ns=(frame.time_ns - EPOCH_NS) / MS, data=frame.data.hex().upper())
            for frame in self.truth.frames()
        ]

    def data(self, can_id, since=0):
        return [f.data for f in self.frames if f.can_id == can_id and f.time_ns >= since]

    def times(self, can_id, since=0):
        return [f.time_ns for f in self.frames if f.can_id == can_id and f.time_ns >= since]

    def lines(self, *can_ids):
        return [f"{f.can_id:03X}#{f.data}" for f in self.frames if f.can_id in can_ids]


def gaps(times):
    return [later - earlier for earlier, later in pairwise(times)]
