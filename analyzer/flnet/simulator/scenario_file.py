"""Reads a TOML scenario. The keys and their types are the fields of the `scenario` records."""

import codecs
import re
import tomllib
import unicodedata
from dataclasses import MISSING, Field, fields, replace
from enum import Enum
from os import PathLike
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, TypeVar, get_args

from analyzer.flnet.model.memory import Area
from analyzer.flnet.simulator.scenario import (
    MAX_NODE,
    Fault,
    NodeSpec,
    Observer,
    Scenario,
    Traffic,
    usual_sizes,
)
from analyzer.flnet.simulator.validation import (
    AREA_WORDS,
    check_limits,
    check_range,
    refusal,
    unknown,
    validate,
)
from analyzer.model import InputError, Text, system_cause

FORMAT = 1
MAX_FILE_BYTES = 512 * 1024
MAX_LINE_LENGTH = 1000

_Record = TypeVar("_Record", Scenario, NodeSpec, Traffic, Fault, Observer)
_Table = dict[str, Any]
_SECTIONS = ("format", "nodes", "defaults", "node", "fault", "observer")
_BARE_TEXT = re.compile(r"\s*(\w{1,40})\s*=\s*(?!(?i:true|false)\b)([^\W\d][\w-]{0,40})\s*(?:#.*)?")
_PLURAL_HEADING = re.compile(r"\s*\[\[\s*(node|fault)s\s*\]\]")
_TYPE_NAMES = {
    bool: Text("true or false"),
    int: Text("a whole number"),
    float: Text("a number"),
    str: Text("text in quotes"),
    dict: Text("a table"),
    list: Text("a list of tables, each headed with double brackets"),
}


def load_scenario(path: str | PathLike[str]) -> Scenario:
    """Raises `InputError`, naming the file, the key and the cause."""
    try:
        scenario = _scenario(_parse(_decode(_read(Path(path)))))
        validate(scenario)
    except InputError as error:
        raise refusal(str(path), error.text) from None
    return scenario


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            raw = stream.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(Text("cannot read it: {reason}", reason=system_cause(error))) from None
    if len(raw) > MAX_FILE_BYTES:
        raise InputError(Text("a scenario has {size} KiB at most", size=MAX_FILE_BYTES // 1024))
    return raw


def _decode(raw: bytes) -> str:
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encodings = ["utf-32"]
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif b"\0" in raw[:2]:  # UTF-16 without a mark: a TOML file begins with an ASCII character
        encodings = ["utf-16-le" if raw[0] else "utf-16-be"]
    else:
        encodings = ["utf-8-sig", "cp932"]
    for encoding in encodings:
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return unicodedata.normalize("NFC", text)  # Shift-JIS has only the composed kana
    raise InputError(Text("it is not text in UTF-8, UTF-16 or Shift-JIS; save it as UTF-8"))


def _parse(text: str) -> _Table:
    lines = text.rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n").split("\n")
    for number, line in enumerate(lines, 1):
        if len(line) > MAX_LINE_LENGTH:
            cause = Text("line {n} has over {limit} characters", n=number, limit=MAX_LINE_LENGTH)
            raise InputError(cause)
        if plural := _PLURAL_HEADING.match(line):
            cause = Text("write [[{name}]], without the s (line {n})", name=plural[1], n=number)
            raise refusal(f"{plural[1]}s", cause)
    try:
        return tomllib.loads("\n".join(lines))
    except tomllib.TOMLDecodeError as error:
        raise InputError(_syntax_error(str(error), lines)) from None
    except RecursionError:
        raise InputError(Text("it is not a scenario: its lists are nested too deeply")) from None


def _syntax_error(reason: str, lines: list[str]) -> Text:
    """Word processors and Japanese input methods leave characters that look right but are not."""
    place = re.search(r"at line (\d+), column (\d+)", reason)
    line = lines[int(place[1]) - 1] if place else ""
    found = line[int(place[2]) - 1 :][:1] if place else ""
    if (bare := _BARE_TEXT.fullmatch(line)) and "Invalid value" in reason:
        return Text(
            '{key}: text needs quotes, as in {key} = "{text}" (line {n})',
            key=bare[1],
            text=bare[2],
            n=place and place[1],
        )
    if found.isascii():
        return Text("it is not valid TOML: {reason}", reason=reason)
    return Text(
        "it is not valid TOML: {reason}; replace the {name} there with plain ASCII",
        reason=reason,
        name=unicodedata.name(found, "character").lower(),
    )


def _scenario(table: _Table) -> Scenario:
    if _typed("format", table.get("format", FORMAT), int) != FORMAT:
        raise refusal("format", Text("this version of flnet reads only format {n}", n=FORMAT))
    settings = {key: value for key, value in table.items() if key not in _SECTIONS}
    observer = _typed("observer", table.get("observer", {}), dict)
    scenario = _record(Scenario, settings, "", _SECTIONS, nodes=(), faults=(), observer=Observer())
    return replace(
        scenario,
        nodes=_nodes(table),
        faults=_records(Fault, table.get("fault", []), "fault"),
        observer=_record(Observer, observer, "observer."),
    )


def _nodes(table: _Table) -> tuple[NodeSpec, ...]:
    count = _typed("nodes", table.get("nodes", 0), int)
    check_range("nodes", count, 0, MAX_NODE)
    given: dict[int, _Table] = {}
    for key, entry in _tables(table.get("node", []), "node").items():
        if "number" not in entry:
            raise refusal(f"{key}.number", Text("it is missing"))
        number = _typed(f"{key}.number", entry["number"], int)
        check_range(f"{key}.number", number, 1, MAX_NODE)
        if given.setdefault(number, entry) is not entry:
            raise refusal(f"{key}.number", Text("node {n} is given twice", n=number))
    numbers = sorted({*range(1, count + 1), *given})
    usual = dict(zip(AREA_WORDS, usual_sizes(len(numbers) or 1), strict=True))
    defaults = usual | _typed("defaults", table.get("defaults", {}), dict)
    if "number" in defaults:
        raise refusal("defaults.number", Text("it belongs in a [[node]] table"))
    _node(defaults | {"number": 1}, "defaults.")  # so that a mistake is reported where it was made
    entries = [defaults | {"number": number} | given.get(number, {}) for number in numbers]
    nodes = [_node(entry, f"node {entry['number']}: ") for entry in entries]
    for key in AREA_WORDS:
        _place(nodes, key, [isinstance(entry[key], dict) for entry in entries])
    return tuple(nodes)


def _node(table: _Table, prefix: str) -> NodeSpec:
    nested = {key: _area(table[key], prefix + key, words) for key, words in AREA_WORDS.items()}
    traffic = _records(Traffic, table.get("traffic", []), prefix + "traffic")
    own_keys = (*nested, "traffic")
    settings = {key: value for key, value in table.items() if key not in own_keys}
    return _record(NodeSpec, settings, prefix, own_keys, traffic=traffic, **nested)


def _area(value: object, key: str, words: int) -> Area:
    if not isinstance(value, dict):
        area = Area(0, _typed(key, value, int))
    elif set(value) != set(Area._fields):
        raise refusal(key, Text("give a number of words, or a table of address and size"))
    else:
        area = Area(*(_typed(f"{key}.{name}", value[name], int) for name in Area._fields))
    check_range(f"{key}.address", area.address, 0, words - 1)
    check_range(f"{key}.size", area.size, 0, words)
    return area


def _place(nodes: list[NodeSpec], key: str, has_address: list[bool]) -> None:
    """Give each area that has only a size the lowest address where it fits."""
    taken = [getattr(node, key) for node, fixed in zip(nodes, has_address, strict=True) if fixed]
    for index, node in enumerate(nodes):
        area: Area = getattr(node, key)
        if has_address[index] or not area.size:
            continue
        for other in sorted(taken):
            if area.shared_with(other):
                area = Area(other.end, area.size)
        taken.append(area)
        changes: _Table = {key: area}
        nodes[index] = replace(node, **changes)


def _tables(value: object, key: str) -> dict[str, _Table]:
    entries = enumerate(_typed(key, value, list), 1)
    return {f"{key}[{n}]": _typed(f"{key}[{n}]", entry, dict) for n, entry in entries}


def _records(kind: type[_Record], value: object, key: str) -> tuple[_Record, ...]:
    return tuple(_record(kind, entry, f"{at}.") for at, entry in _tables(value, key).items())


def _record(
    kind: type[_Record], table: _Table, prefix: str, other_keys: tuple[str, ...] = (), **ready: Any
) -> _Record:
    """`ready` holds the fields that the caller has made from `other_keys`."""
    known: dict[str, Field[Any]] = {f.name: f for f in fields(kind) if f.name not in ready}
    for key, value in table.items():
        if key not in known:
            raise refusal(prefix + key[:40], unknown(key, (*known, *other_keys)))
        ready[key] = _typed(prefix + key, value, known[key].type)
    for key, field in known.items():
        if key not in ready and field.default is MISSING:
            raise refusal(prefix + key, Text("it is missing"))
    record = kind(**ready)
    check_limits(record, prefix)
    return record


def _typed(key: str, value: Any, wanted: Any) -> Any:
    if isinstance(wanted, UnionType):
        (wanted,) = set(get_args(wanted)) - {NoneType}
    if issubclass(wanted, Enum):
        choices = [member.value for member in wanted]
        if _typed(key, value, str) not in choices:
            raise refusal(key, unknown(value, choices))
        return wanted(value)
    if type(value) is wanted or (wanted is float and type(value) is int):
        return value
    raise refusal(key, Text("it must be {type}", type=_TYPE_NAMES[wanted]))
