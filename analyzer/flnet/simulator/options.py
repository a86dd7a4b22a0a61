"""A scenario from command-line options, and the list of faults that they can name."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from analyzer.flnet.simulator.faults import ALL_FAULTS, FaultKind, Trait
from analyzer.flnet.simulator.scenario import (
    MAX_NODE,
    Fault,
    NodeSpec,
    Observer,
    Scenario,
    Service,
    Start,
    Traffic,
    uniform_nodes,
)
from analyzer.flnet.simulator.scenario_file import load_scenario
from analyzer.flnet.simulator.validation import (
    AREA_WORDS,
    check_limits,
    check_range,
    check_start,
    refusal,
    unknown,
)
from analyzer.flnet.station.settings import Mode
from analyzer.model import Text

USUAL_NODE_COUNT = 8
_FAULT = re.compile(r"(?P<name>[^:@,=]+)(:(?P<node>[^:@,]+))?(@(?P<at>[^:@,]+))?(?P<more>(,.*)?)")
_FAULT_PARAMETERS = {
    "node": int,
    "at": float,
    "duration": float,
    "count": int,
    "peer": int,
    "loss": float,
}
_POLLED = (Service.PARAMETER_READ, Service.PROFILE_READ, Service.WORD_READ, Service.ECHO)

_Options = Mapping[str, Any]


def scenario_from_options(
    path: Path | None, ring: _Options, run: _Options, observer: _Options, faults: Sequence[str]
) -> Scenario:
    """Options that were not given are None. `ring` is what a scenario file would replace."""
    ring, run, observer = _given(ring), _given(run), _given(observer)
    added = tuple(map(parse_fault, faults))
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
    if run.pop("cold_start", False):
        run["start"] = Start.COLD
    check_limits(Scenario((), **run), "--")
    check_limits(Observer(**observer), "--", _option_name)
    watching = replace(scenario.observer, **observer)
    scenario = replace(scenario, faults=scenario.faults + added, observer=watching, **run)
    if "start" in observer:
        check_start(scenario, "--late-start")
    return scenario


def _option_name(key: str) -> str:
    return "late-start" if key == "start" else key.replace("_", "-")


def _given(options: _Options) -> dict[str, Any]:
    return {
        key: value for key, value in options.items() if value is not None and value is not False
    }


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


def parse_fault(text: str) -> Fault:
    """Read NAME[:NODE][@SECONDS][,KEY=VALUE...]."""
    option = f"--fault {text[:60]}"
    match = _FAULT.fullmatch(text.strip())
    if match is None:
        raise refusal(option, Text("write NAME:NODE@SECONDS, such as power-loss:3@1.5"))
    given = {key: match[key] for key in ("node", "at") if match[key]}
    for pair in match["more"].split(",")[1:]:
        key, _, value = pair.partition("=")
        given[key.strip()] = value
    values: dict[str, Any] = {}
    for key, value in given.items():
        convert = _FAULT_PARAMETERS.get(key)
        if convert is None:
            raise refusal(option, unknown(key, _FAULT_PARAMETERS))
        try:
            values[key] = convert(value)
        except ValueError:
            wanted = Text("a whole number") if convert is int else Text("a number")
            raise refusal(option, Text("{key} must be {type}", key=key, type=wanted)) from None
    return Fault(match["name"], **values)


def fault_list() -> Iterator[Text]:
    yield Text("Usage: --fault NAME:NODE@SECONDS[,KEY=VALUE...]")
    for kind in ALL_FAULTS.values():
        yield Text("")
        yield Text("{usage}", usage=_usage(kind))
        yield Text("    {what} ({rules})", what=kind.description, rules=kind.rules)


def _usage(kind: FaultKind) -> str:
    node = "" if Trait.WHOLE_RING in kind.traits else ":NODE"
    time = "" if Trait.COLD_START in kind.traits else "@SECONDS"
    placeholders = {"duration": "SECONDS", "peer": "NODE"}
    parameters = (
        f"[,{key}={placeholders[key] if default is None else default}]"
        for key, default in kind.parameters.items()
    )
    return kind.name + node + time + "".join(parameters)
