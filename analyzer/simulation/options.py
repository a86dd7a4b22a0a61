"""The command-line options that every simulator takes."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from analyzer.model import Text
from analyzer.simulation.records import Start, check_before_end, check_limits, refusal, unknown

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Given = Mapping[str, Any]
"""The options that the user gave, by the keys of a scenario file."""

_Record = TypeVar("_Record", bound="DataclassInstance")
_FAULT = re.compile(r"(?P<name>[^:@,=]+)(:(?P<node>[^:@,]+))?(@(?P<at>[^:@,]+))?(?P<more>(,.*)?)")
_FAULT_PARAMETERS = {
    "node": int,
    "at": float,
    "duration": float,
    "count": int,
    "peer": int,
    "loss": float,
}


@dataclass(frozen=True)
class Order:
    """What the user asked for."""

    scenario_file: Path | None
    network: Given
    run: Given
    observer: Given
    faults: Sequence[str]
    output: Path | None
    format_name: str | None
    plan: "Planned | None" = None


class Planned(NamedTuple):
    """The nodes of a plan or a scan list."""

    file: Path
    nodes: Sequence[Given]
    master: int | None


def _option_name(key: str) -> str:
    return "late-start" if key == "start" else key.replace("_", "-")


def overridden(scenario: _Record, run: Given, observer: Given, faults: tuple[Any, ...]) -> _Record:
    """A scenario with the options put in, and their faults added."""
    changes = dict(run)
    if changes.pop("cold_start", False):
        changes["start"] = Start.COLD
    changed: Any = replace(scenario, **changes)
    check_limits(changed, "--")
    watching = replace(changed.observer, **observer)
    check_limits(watching, "--", _option_name)
    if "start" in observer:
        check_before_end("--late-start", watching.start, changed.duration)
    return replace(scenario, faults=changed.faults + faults, observer=watching, **changes)


def parse_fault(text: str, kind: type[_Record]) -> _Record:
    """Read NAME[:NODE][@SECONDS][,KEY=VALUE...]."""
    option = f"--fault {text[:60]}"
    match = _FAULT.fullmatch(text.strip())
    if match is None:
        raise refusal(option, Text("write NAME:NODE@SECONDS, such as power-loss:3@1.5"))
    given = {key: match[key] for key in ("node", "at") if match[key]}
    for pair in match["more"].split(",")[1:]:
        key, _, value = pair.partition("=")
        given[key.strip()] = value
    known = [field.name for field in fields(kind) if field.name in _FAULT_PARAMETERS]
    values: dict[str, Any] = {}
    for key, value in given.items():
        if key not in known:
            raise refusal(option, unknown(key, known))
        convert = _FAULT_PARAMETERS[key]
        try:
            values[key] = convert(value)
        except ValueError:
            wanted = Text("a whole number") if convert is int else Text("a number")
            raise refusal(option, Text("{key} must be {type}", key=key, type=wanted)) from None
    return kind(**values | {"name": match["name"]})


def fault_usage(
    name: str, takes_node: bool, takes_time: bool, defaults: Mapping[str, float | None]
) -> str:
    placeholders = {"duration": "SECONDS", "peer": "NODE"}
    parameters = (
        f"[,{key}={placeholders[key] if default is None else default}]"
        for key, default in defaults.items()
    )
    return name + ":NODE" * takes_node + "@SECONDS" * takes_time + "".join(parameters)


def listed_faults(faults: Iterable[tuple[str, Text, tuple[str, ...]]]) -> Iterator[Text]:
    """From each fault's usage, description and rules."""
    yield Text("Usage: --fault NAME:NODE@SECONDS[,KEY=VALUE...]")
    for usage, what, rules in faults:
        yield Text("")
        yield Text("{usage}", usage=usage)
        if rules:
            yield Text("    {what} ({rules})", what=what, rules=rules)
        else:
            yield Text("    {what}", what=what)
