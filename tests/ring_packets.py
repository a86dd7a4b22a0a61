"""Simulated packets, as the tests of live capture and replay need them."""

from dataclasses import replace
from functools import cache

from analyzer.capture.files import CaptureFiles
from analyzer.capture.writer import PcapngWriter
from analyzer.flnet.simulator import (
    Fault,
    IpIdStyle,
    Scenario,
    Simulation,
    random_faulty,
    uniform_nodes,
)
from analyzer.model.packets import Interface

ETHERNET = Interface(0, 1)
ARP = bytes.fromhex(
    "ffffffffffff 020000000009 0806 0001 0800 0604 0001 020000000009 c0a8fa09 000000000000 c0a8fa01"
).ljust(60, b"\0")
OTHER = bytes.fromhex("ffffffffffff 020000000009 88b5").ljust(60, b"\0")


@cache
def simulated(seconds=0.1, *faults: Fault):
    """The records of a ring of four nodes: time, bytes and length."""
    scenario = Scenario(uniform_nodes(4), duration=seconds, faults=faults)
    return [tuple(packet) for packet in Simulation(scenario).packets()]


@cache
def unprovable(seconds, at):
    """Node 3 misses one turn, and no IP id shows whether the capture missed rotations instead."""
    nodes, fault = uniform_nodes(4, ip_id=IpIdStyle.CONSTANT), Fault("stalled-node", 3, at)
    scenario = Scenario(nodes, duration=seconds, faults=(fault,))
    return [tuple(packet) for packet in Simulation(scenario).packets()]


def provable(seed, fault):
    """Without rising IP ids, two close frames that change places may be the laptop's doing."""
    scenario = random_faulty(seed, fault)
    if fault not in ("swapped-blocks", "message-last"):
        return scenario
    nodes = (replace(node, ip_id=IpIdStyle.COUNTING) for node in scenario.nodes)
    return replace(scenario, nodes=tuple(nodes))


def frames(seconds=0.1, *faults):
    return [data for _, data, _ in simulated(seconds, *faults)]


def batches(records, size=50):
    packets = [
        (n, time, ETHERNET, data, length, 0) for n, (time, data, length) in enumerate(records, 1)
    ]
    return [packets[at : at + size] for at in range(0, len(packets), size)]


def packets_in(items):
    return [packet for item in items if isinstance(item, list) for packet in item]


def read(*paths):
    return packets_in(CaptureFiles(paths))


def save(path, records):
    with path.open("wb") as stream:
        writer = PcapngWriter(stream)
        for record in records:
            writer.write(*record)
    return path


def tagged(data, vlan):
    return data[:12] + b"\x81\x00" + vlan.to_bytes(2) + data[12:]


def sender(data):
    return data[42 + 11]
