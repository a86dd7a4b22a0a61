"""A scenario from command-line options, and the list of faults that they can name."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from analyzer.flnet.simulator.faults import ALL_FAULTS, FaultKind, Trait
from analyzer.flnet.simulator.scenario import (
    MAX_NODE,
    Fault,
    NodeSpec,
    Scenario,
    Service,
    Traffic,
    uniform_nodes,
)
from analyzer.flnet.simulator.scenario_file import load_scenario
from analyzer.flnet.simulator.validation import AREA_WORDS
from analyzer.flnet.station.settings import Mode
from analyzer.model import Text
from analyzer.simulation.options import Order, fault_usage, listed_faults, overridden, parse_fault
from analyzer.simulation.records import Start, check_limits, check_range, refusal, unknown

USUAL_NODE_COUNT = 8
_POLLED = (Service.PARAMETER_READ, Service.PROFILE_READ, Service.WORD_READ, Service.ECHO)


def scenario_from_options(order: Order) -> Scenario:
    path, ring, run = order.scenario_file, order.network, dict(order.run)
    added = tuple(parse_fault(text, Fault) for text in order.faults)
    if path is None:
        scenario = Scenario(_nodes(**ring))
        if any(
            f.name in ALL_FAULTS and Trait.COLD_START in ALL_FAULTS[f.name].traits for f in added
        ):
            run["start"] = Start.COLD
    elif ring:
        raise refusal(f"--{next(iter(ring))}", Text("with --scenario, the file sets the nodes"))
    else:
        scenario = load_scenario(path)
    if "mode" in run:
        if run["mode"] not in list(Mode):
            raise refusal("--mode", unknown(run["mode"], Mode))
        run["mode"] = Mode(run["mode"])
    return overridden(scenario, run, order.observer, added)


def _nodes(
    nodes: int = USUAL_NODE_COUNT, messages: bool = False, **settings: Any
) -> tuple[NodeSpec, ...]:
    check_range("--nodes", nodes, 1, MAX_NODE)
    for key, words in AREA_WORDS.items():
        size = settings.get(key, 0)
        check_range(f"--{key}", size, 0, words)
        if size * nodes > words:
            cause = Text(
                "{nodes} nodes share {words} words, so each can have {share} at most",
                nodes=nodes,
                words=words,
                share=words // nodes,
            )
            raise refusal(f"--{key}", cause)
    check_limits(NodeSpec(1, tw=settings.get("tw"), mft=settings.get("mft", 0)), "--")
    client, *servers = uniform_nodes(nodes, **settings)
    if messages and servers:
        polls = (
            Traffic(servers[index % len(servers)].number, service, at=0.2 * index, every=1.0)
            for index, service in enumerate(_POLLED)
        )
        client = replace(client, traffic=tuple(polls))
    return client, *servers


def fault_list() -> Iterator[Text]:
    return listed_faults((_usage(k), k.description, k.rules) for k in ALL_FAULTS.values())


def _usage(kind: FaultKind) -> str:
    takes_node, takes_time = (
        Trait.WHOLE_RING not in kind.traits,
        Trait.COLD_START not in kind.traits,
    )
    return fault_usage(kind.name, takes_node, takes_time, kind.parameters)
