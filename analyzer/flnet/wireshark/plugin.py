"""Makes the Lua plug-in: `dissector.lua`, filled in from the tables that our own decoder uses.

`python -m analyzer.flnet.wireshark.plugin wireshark/flnet.lua` renews the repository's copy.
"""

import json
import sys
from collections.abc import Iterable, Iterator, Mapping
from importlib.resources import files
from pathlib import Path

from analyzer.filters.field import FieldType, FilterField
from analyzer.findings.finding import Severity
from analyzer.flnet.fields.table import FILTER_FIELDS
from analyzer.flnet.rules.catalogue import RULES
from dissectors.flnet import acks, codes, header, status
from dissectors.flnet.codes import Kind, Tcd
from dissectors.flnet.names import NAME_SIZE
from dissectors.flnet.services import LOG_COUNTERS, LOG_VALUES, SELECTOR_NAMES
from dissectors.flnet.services.ber import MAX_DEPTH
from dissectors.grade import Grade

_BEYOND_ONE_PACKET = ("flnet.network", "flnet.finding")
SHARED_FIELDS = tuple(
    field
    for name, field in FILTER_FIELDS.items()
    if name.startswith("flnet.") and name not in _BEYOND_ONE_PACKET
)
"""The fields that our filters and the plug-in both have."""

_MASKS = {
    "uls.run": status.ULS_RUN,
    "uls.alarm": status.ULS_ALARM,
    "uls.warning": status.ULS_WARNING,
    "uls.code": status.ULS_CODE,
    "lks.signal_error": status.LKS_SIGNAL_ERROR,
    "lks.valid": status.LKS_DATA_VALID,
    "lks.configured": status.LKS_CONFIGURED,
    "lks.overlap": status.LKS_OVERLAP,
}
_SHORT_LABELS = {
    "uls.run": "RUN",
    "uls.alarm": "ALARM",
    "uls.warning": "WARNING",
    "data": "Data",
    "dst": "Addressed node",
}
_NODE_IN = {"sa": "src", "da": "dst"}
_NOTED_RULES = (
    *("frame.malformed", "frame.port", "frame.range", "frame.tcd", "cyclic.count"),
    *("node.stop", "node.warning", "node.alarm", "memory.range", "memory.overlap"),
    *("message.payload", "message.failed", "message.unsupported", "message.ack-error"),
)
_SEVERITIES = {Severity.ERROR: "ERROR", Severity.WARNING: "WARN", Severity.NOTE: "NOTE"}
_PARAMETER_WORDS = {
    "area1_address": "Area 1 first word",
    "area1_size": "Area 1 words",
    "area2_address": "Area 2 first word",
    "area2_size": "Area 2 words",
    "tw": "Token watchdog (ms)",
    "mft": "Minimum frame interval (0.1 ms)",
    "lks": "Link status",
    "protocol_version": "Protocol version",
    "uls": "Upper-layer status",
    "rct": "Allowed refresh cycle (ms)",
    "refresh_current": "Refresh cycle, current (ms)",
    "refresh_max": "Refresh cycle, maximum (ms)",
    "refresh_min": "Refresh cycle, minimum (ms)",
}
_WORDS_IN_HEX = ("area1_address", "area2_address", "lks", "protocol_version", "uls")
_SYSTEM_CODES = range(codes.TRANSPARENT_CODES.stop, 2**16)


def plugin_source() -> str:
    template = files(__package__).joinpath("dissector.lua").read_text(encoding="utf-8")
    tables = (_constants(), _code_tables(), _names(), _fields(), _header(), _rules())
    return template.replace("--[[TABLES]]", "\n\n".join(map("\n".join, tables))).replace(
        "--[[SHIFT_JIS]]", "\n".join(_shift_jis())
    )


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)  # Lua escapes printable text alike


def _table(name: str, rows: Iterable[str]) -> Iterator[str]:
    yield f"{name} = {{"
    yield from (f"    {row}," for row in rows)
    yield "}"


def _named(names: Mapping[int, str]) -> Iterator[str]:
    return (f"[{int(value)}] = {_quoted(name)}" for value, name in sorted(names.items()))


def _marked(label: str, grade: Grade) -> str:
    return f"{label} [unconfirmed]" if grade is Grade.UNCONFIRMED else label


def _constants() -> Iterator[str]:
    ports = range(codes.CYCLIC_PORT, codes.SETUP_PORT + 1)
    source = header.FIELD_BY_NAME["sa"]
    constants = {
        "MAGIC": _quoted(header.MAGIC.decode()),
        "HEADER_SIZE": header.HEADER_SIZE,
        "SENDER_OFFSET": source.offset + source.size - 1,
        "TCD_OFFSET": header.FIELD_BY_NAME["tcd"].offset,
        "PORTS": f"{{ {', '.join(map(str, ports))} }}",
        "MESSAGE_PORT, SETUP_PORT": f"{codes.MESSAGE_PORT}, {codes.SETUP_PORT}",
        "EVERYONE": header.EVERYONE,
        "P_TYPE": hex(header.P_TYPE),
        "MAX_MFT": header.MAX_MFT,
        "MAX_DATA_BYTES": header.MAX_DATA_BYTES,
        "AREA_WORDS": f"{{ {header.AREA1_WORDS}, {header.AREA2_WORDS} }}",
        "ULS_RUN": hex(status.ULS_RUN),
        "ULS_ALARM": hex(status.ULS_ALARM),
        "ULS_WARNING": hex(status.ULS_WARNING),
        "LKS_OVERLAP": hex(status.LKS_OVERLAP),
        "NAME_SIZE": NAME_SIZE,
        "SPACES": '{ [" "] = true, ["\\227\\128\\128"] = true } -- half and full width',
        "ACK_LIST_HEAD": acks.ack_list_size(0),
        "ACK_SIZE": acks.ack_list_size(1) - acks.ack_list_size(0),
        "MAX_ACKS": acks.MAX_ACKS,
        "ACK_DELIVERED": acks.ACK_DELIVERED,
        "RESULT_ERROR, RESULT_UNSUPPORTED": f"{codes.RESULT_ERROR}, {codes.RESULT_UNSUPPORTED}",
        "LOG_VALUES": LOG_VALUES,
        "MAX_PROFILE_DEPTH": MAX_DEPTH + 1,
        "FIRST_SYSTEM_CODE": _SYSTEM_CODES.start,
        "RESPONSE": f"{codes.RESPONSE_OFFSET} -- added to the request's code",
    }
    return (f"local {name} = {value}" for name, value in constants.items())


def _code(tcd: int) -> str:
    kind = codes.kind_of(tcd)
    is_documented = kind not in (Kind.RESERVED, Kind.VERSION3)
    port = f", port = {codes.port_for(tcd)}" if is_documented else ""
    return f'{{ name = {_quoted(codes.name_of(tcd))}, kind = "{kind.value}"{port} }}'


def _code_tables() -> Iterator[str]:
    known = [tcd for tcd in _SYSTEM_CODES if codes.kind_of(tcd) is not Kind.RESERVED]
    yield from _table("local TCD", (f"{tcd.name} = {tcd.value}" for tcd in Tcd))
    yield "-- A code without a port is one that no manual describes."
    yield from _table("local CODES", (f"[{tcd}] = {_code(tcd)}" for tcd in known))
    yield f"local TRANSPARENT = {_code(codes.TRANSPARENT_CODES.start)}"
    yield f"local RESERVED = {_code(_SYSTEM_CODES[-1])}"
    yield "local TCD_NAMES = {}"
    yield "for tcd, code in pairs(CODES) do TCD_NAMES[tcd] = code.name end"


def _names() -> Iterator[str]:
    counters = {index: _marked(*counter) for index, counter in LOG_COUNTERS.items()}
    yield from _table("local RESULT_NAMES", _named(codes.RESULT_NAMES))
    yield from _table("local ACK_STATUS_NAMES", _named(acks.ACK_STATUS_NAMES))
    yield from _table("local SELECTOR_NAMES", _named(SELECTOR_NAMES))
    yield from _table("local LOG_COUNTERS", _named(counters))
    yield from _table(
        "local PARAMETER_WORDS",
        (
            f'{{ name = "{name}", label = "{label}", base = {_base(name in _WORDS_IN_HEX)} }}'
            for name, label in _PARAMETER_WORDS.items()
        ),
    )


def _base(in_hex: bool) -> str:
    return "base.HEX" if in_hex else "base.DEC"


def _fields() -> Iterator[str]:
    return _table(
        "local fields",
        (f'["{_short_name(field)}"] = {_proto_field(field)}' for field in SHARED_FIELDS),
    )


def _short_name(field: FilterField) -> str:
    return field.name.removeprefix("flnet.")


def _proto_field(field: FilterField) -> str:
    name, meaning = _short_name(field), field.meaning.template
    is_in_header = name in header.FIELD_BY_NAME
    label = f"{name.upper()} ({meaning})" if is_in_header else meaning[0].upper() + meaning[1:]
    label = _SHORT_LABELS.get(name, label)
    arguments = f'"{field.name}", {_quoted(_marked(label, field.grade))}'
    if field.type is FieldType.TEXT:
        return f"ProtoField.string({arguments})"
    if field.type is FieldType.BYTES:
        return f"ProtoField.bytes({arguments})"
    if name not in _MASKS:
        return f"ProtoField.uint{field.bits}({arguments}, {_base(field.hex)}{_value_names(field)})"
    bits, mask = 8 * header.FIELD_BY_NAME[name.partition(".")[0]].size, hex(_MASKS[name])
    if field.type is FieldType.FLAG:
        return f"ProtoField.bool({arguments}, {bits}, nil, {mask})"
    return f"ProtoField.uint{bits}({arguments}, {_base(field.hex)}, nil, {mask})"


def _value_names(field: FilterField) -> str:
    if not field.names:
        return ""
    if field.name.endswith(".tcd"):
        return ", TCD_NAMES"
    shared = (("RESULT_NAMES", codes.RESULT_NAMES), ("ACK_STATUS_NAMES", acks.ACK_STATUS_NAMES))
    own = f"{{ {', '.join(_named(field.names))} }}"
    return ", " + next((name for name, names in shared if names == field.names), own)


def _header() -> Iterator[str]:
    def row(field: header.Field) -> str:
        text = f'name = "{field.name}", offset = {field.offset}, size = {field.size}'
        if field.name in _NODE_IN:
            text += f', node = "{_NODE_IN[field.name]}"'
        if parts := [_quoted(name) for name in _MASKS if name.startswith(f"{field.name}.")]:
            text += f",\n      parts = {{ {', '.join(parts)} }}"
        return f"{{ {text} }}"

    return _table("local HEADER", map(row, header.FIELDS))


def _rules() -> Iterator[str]:
    def row(rule: str) -> str:
        group = "MALFORMED" if rule == "frame.malformed" else "PROTOCOL"
        severity = _SEVERITIES[RULES[rule].severity]
        return (
            f'{{ id = "{rule}", group = expert.group.{group}, '
            f"severity = expert.severity.{severity} }}"
        )

    return _table("local RULES", map(row, _NOTED_RULES))


def _shift_jis() -> Iterator[str]:
    def character(*code: int) -> str:
        text = bytes(code).decode("cp932", errors="replace")
        is_shown = text.isprintable() or text == "\u3000"
        return text if len(text) == 1 and is_shown and text != "\ufffd" else "?"

    rows = {
        f"[0x{lead:02X}]": "".join(character(lead, trail) for trail in range(0x40, 0xFD))
        for lead in (*range(0x81, 0xA0), *range(0xE0, 0xFD))
    }
    rows["katakana"] = "".join(map(character, range(0xA1, 0xE0)))
    return _table(
        "SHIFT_JIS",
        (f"{key} = {_quoted(row.rstrip('?'))}" for key, row in rows.items() if row.strip("?")),
    )


if __name__ == "__main__":
    Path(sys.argv[1]).write_bytes(plugin_source().encode())
