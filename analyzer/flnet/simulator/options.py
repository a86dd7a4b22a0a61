"""A scenario from command-line options, and the list of faults that they can name."""

from collections.abc import Iterator, Sequence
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
from analyzer.simulation.options import (
    Given,
    Order,
    fault_usage,
    listed_faults,
    overridden,
    parse_fault,
)
from analyzer.simulation.records import Start, check_limits, check_range, refusal, unknown
from dissectors.flnet.names import encode_name

USUAL_NODE_COUNT = 8
_POLLED = (Service.PARAMETER_READ, Service.PROFILE_READ, Service.WORD_READ, Service.ECHO)


def scenario_from_options(order: Order) -> Scenario:
    path, ring, run = order.scenario_file, order.network, dict(order.run)
    added = tuple(parse_fault(text, Fault) for text in order.faults)
    if path is None:
        settings = {key: value for key, value in ring.items() if key != "messages"}
        nodes = _planned(order.plan.nodes, settings) if order.plan else _uniform(**settings)
        scenario = Scenario(_with_polls(*nodes) if "messages" in ring else nodes)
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


def _planned(rows: Sequence[Given], settings: Given) -> tuple[NodeSpec, ...]:
    """The options win over the plan. A name that no node could send is left out."""
    check_limits(NodeSpec(1, **settings), "--")
    nodes = (
        NodeSpec(**{key: value for key, value in row.items() if _fits(key, value)} | dict(settings))
        for row in rows
    )
    return tuple(sorted(nodes, key=lambda node: node.number))


def _fits(key: str, value: Any) -> bool:
    try:
        return key not in ("name", "vendor") or bool(encode_name(value))
    except ValueError:
        return False


def _uniform(nodes: int = USUAL_NODE_COUNT, **settings: Any) -> tuple[NodeSpec, ...]:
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
    return uniform_nodes(nodes, **settings)


def _with_polls(client: NodeSpec, *servers: NodeSpec) -> tuple[NodeSpec, ...]:
    if servers:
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
