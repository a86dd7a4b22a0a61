"""Power and wiring faults as a plant has them: at any moment, of any length, amid busy polling.

`random_faulty` shapes each fault so that it shows. These need not show at all, so they can only
tell whether a healthy node is blamed.
"""

from dataclasses import replace
from random import Random

from analyzer.flnet.simulator import (
    FAULTS,
    Fault,
    NodeSpec,
    Observer,
    Scenario,
    Service,
    Start,
    Traffic,
    Trait,
    random_healthy,
)
from analyzer.flnet.simulator.timing import usual_rotation
from analyzer.model.units import SECOND

UPSETS = (
    *("power-loss", "power-cycle", "unit-swap", "pulled-cable", "split-ring"),
    *("lossy-link", "lossy-receiver", "switch-outage", "blackout", "ignored-newcomer"),
)
_MOST_NODES = 16
_COLD_START_SECONDS = 5.3
_AFTERMATH_SECONDS = 8  # for a cold start, and then a response that is overdue
_LEAST_MFT = 10  # keeps those seconds short in frames
_SERVICES = (Service.WORD_READ, Service.WORD_WRITE, Service.LOG_READ, Service.TRANSPARENT)


def random_upset(seed: int, fault: str | None = None, *, lossy_capture: bool = False) -> Scenario:
    random = Random(f"{seed}/upset")
    name = fault or random.choice(UPSETS)
    ring = _busy_ring(random)
    begin = _COLD_START_SECONDS if ring.start is Start.COLD else 0
    rotation = usual_rotation(ring) / SECOND
    at = 0 if begin and random.random() < 0.5 else begin + random.uniform(4, 20) * rotation
    lasts = 10 ** random.uniform(-2, 0.8) + (0 if at else begin)
    victim = random.choice(ring.nodes[name == "split-ring" :])
    node = None if Trait.WHOLE_RING in FAULTS[name].traits else victim.number
    loss = random.choice((0.02, 0.2, 0.5)) if name.startswith("lossy") else None
    return replace(
        ring,
        duration=at + lasts + _AFTERMATH_SECONDS,
        faults=(Fault(name, node, at, lasts, loss=loss),),
        observer=Observer(loss=random.choice((0.002, 0.02))) if lossy_capture else Observer(),
    )


def _busy_ring(random: Random) -> Scenario:
    while not 3 <= len((ring := random_healthy(random.getrandbits(32))).nodes) <= _MOST_NODES:
        pass
    numbers = [node.number for node in ring.nodes]
    nodes = [_busy_node(random, node, numbers) for node in ring.nodes]
    return replace(ring, nodes=tuple(nodes))


def _busy_node(random: Random, node: NodeSpec, numbers: list[int]) -> NodeSpec:
    peers = [number for number in numbers if number != node.number]
    traffic = (
        Traffic(random.choice(peers), random.choice(_SERVICES), every=random.choice((0.2, 0.5, 1)))
        for _ in range(random.choice((0, 0, 1, 2)))
    )
    return replace(
        node,
        mft=max(node.mft, _LEAST_MFT),
        tw=min(255, (node.tw or 0) + 10),
        response_ms=random.choice((0, 2, 20, 200)),
        traffic=tuple(traffic),
        power_on=0,
    )
