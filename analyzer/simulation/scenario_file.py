"""Reads a TOML scenario into records, whose fields give the keys and their types."""

import codecs
import re
import tomllib
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import MISSING, Field, fields
from enum import Enum
from os import PathLike
from pathlib import Path
from types import NoneType, UnionType
from typing import TYPE_CHECKING, Any, TypeVar, get_args

from analyzer.model import InputError, Text, system_cause
from analyzer.simulation.records import check_limits, check_range, refusal, unknown

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

FORMAT = 1
MAX_FILE_BYTES = 512 * 1024
MAX_LINE_LENGTH = 1000

_Record = TypeVar("_Record", bound="DataclassInstance")
Table = dict[str, Any]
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


@contextmanager
def reading_scenario(path: str | PathLike[str], protocol: str) -> Iterator[Table]:
    """The file's keys, but for `format` and `protocol`. A refusal within is given its name."""
    try:
        table = read_toml(path)
        if typed("format", table.pop("format", FORMAT), int) != FORMAT:
            raise refusal("format", Text("this version of flnet reads only format {n}", n=FORMAT))
        stated = typed("protocol", table.pop("protocol", protocol), str)
        if stated != protocol:
            cause = Text("the file is for '{name}'; give the same --protocol", name=stated[:40])
            raise refusal("protocol", cause)
        yield table
    except InputError as error:
        raise refusal(str(path), error.text) from None


def read_toml(path: str | PathLike[str]) -> Table:
    """Any small TOML file, as an editor on Windows may have saved it."""
    return _parse(_decode(_read(Path(path))))


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            raw = stream.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(Text("cannot read it: {reason}", reason=system_cause(error))) from None
    if len(raw) > MAX_FILE_BYTES:
        raise InputError(Text("it may have {size} KiB at most", size=MAX_FILE_BYTES // 1024))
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


def _parse(text: str) -> Table:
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
        raise InputError(Text("its lists are nested too deeply")) from None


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


def numbered_nodes(table: Table, lowest: int, highest: int) -> dict[int, Table]:
    """The [[node]] tables."""
    given: dict[int, Table] = {}
    for key, entry in _tables(table.get("node", []), "node").items():
        if "number" not in entry:
            raise refusal(f"{key}.number", Text("it is missing"))
        number = typed(f"{key}.number", entry["number"], int)
        check_range(f"{key}.number", number, lowest, highest)
        if given.setdefault(number, entry) is not entry:
            raise refusal(f"{key}.number", Text("node {n} is given twice", n=number))
    return given


def node_defaults(table: Table) -> Table:
    defaults: Table = typed("defaults", table.get("defaults", {}), dict)
    if "number" in defaults:
        raise refusal("defaults.number", Text("it belongs in a [[node]] table"))
    return defaults


def _tables(value: object, key: str) -> dict[str, Table]:
    entries = enumerate(typed(key, value, list), 1)
    return {f"{key}[{n}]": typed(f"{key}[{n}]", entry, dict) for n, entry in entries}


def records_from(kind: type[_Record], value: object, key: str) -> tuple[_Record, ...]:
    return tuple(record_from(kind, entry, f"{at}.") for at, entry in _tables(value, key).items())


def record_from(
    kind: type[_Record], table: Table, prefix: str, other_keys: tuple[str, ...] = (), **ready: Any
) -> _Record:
    """`ready` holds the fields that the caller has made from `other_keys`."""
    known: dict[str, Field[Any]] = {f.name: f for f in fields(kind) if f.name not in ready}
    for key, value in table.items():
        if key not in known:
            raise refusal(prefix + key[:40], unknown(key, (*known, *other_keys)))
        ready[key] = typed(prefix + key, value, known[key].type)
    for key, field in known.items():
        if key not in ready and field.default is MISSING:
            raise refusal(prefix + key, Text("it is missing"))
    record = kind(**ready)
    check_limits(record, prefix)
    return record


def typed(key: str, value: Any, wanted: Any) -> Any:
    if isinstance(wanted, UnionType):
        (wanted,) = set(get_args(wanted)) - {NoneType}
    if issubclass(wanted, Enum):
        choices = [member.value for member in wanted]
        if typed(key, value, str) not in choices:
            raise refusal(key, unknown(value, choices))
        return wanted(value)
    if type(value) is wanted or (wanted is float and type(value) is int):
        return value
    raise refusal(key, Text("it must be {type}", type=_TYPE_NAMES[wanted]))
