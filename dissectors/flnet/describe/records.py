"""Describes the bodies that have many fields: parameters, the profile and the log."""

from collections.abc import Iterable

from dissectors.flnet.describe.tree import Detail, Text, data_details
from dissectors.flnet.dialects import Maker, describe_uls_code
from dissectors.flnet.names import NAME_SIZE
from dissectors.flnet.services import (
    LOG_COUNTERS,
    SELECTOR_NAMES,
    Log,
    Parameters,
    ParameterWrite,
    Profile,
    ProfileEntry,
)
from dissectors.flnet.status import uls_states
from dissectors.flnet.wording import amount, as_lks, counted, hex_preview
from dissectors.grade import Grade

_WORD = 2
_LOG_VALUE_SIZE = 4
_LOG_HEADLINES = 3
_LOW_BYTE = 0xFF  # Hitachi's LQE000 manual leaves the high byte of four parameters spare


def describe_parameters(body: Parameters, maker: Maker | None) -> Text:
    uls = [*uls_states(body.uls), describe_uls_code(maker, body.uls)]
    rows = [
        ("node name", body.names.name, NAME_SIZE),
        ("vendor", body.names.vendor, NAME_SIZE),
        ("model", body.names.model, NAME_SIZE),
        *_area_rows(body),
        ("token watchdog", f"{body.tw & _LOW_BYTE} ms", _WORD),
        ("minimum frame interval", f"{(body.mft & _LOW_BYTE) / 10} ms", _WORD),
        ("link status", as_lks(body.lks & _LOW_BYTE), _WORD),
        ("protocol version", f"0x{body.protocol_version & _LOW_BYTE:02x}", _WORD),
        ("upper-layer status", f"0x{body.uls:04x} ({', '.join(filter(None, uls))})", _WORD),
        ("allowed refresh cycle", f"{body.rct} ms", _WORD),
        ("refresh cycle, current", f"{body.refresh_current} ms", _WORD),
        ("refresh cycle, maximum", f"{body.refresh_max} ms", _WORD),
        ("refresh cycle, minimum", f"{body.refresh_min} ms", _WORD),
    ]
    product = f"{body.names.vendor} {body.names.model}".strip()
    return ", ".join(filter(None, (body.names.name, product, _areas(body)))), _in_a_row(rows)


def describe_parameter_write(body: ParameterWrite) -> Text:
    rows = [
        ("selector", f"{body.selector} ({SELECTOR_NAMES.get(body.selector, 'unknown')})", _WORD),
        *_area_rows(body),
        ("node name", body.name, NAME_SIZE),
    ]
    changes = [f'name "{body.name}"'] if body.sets_name else []
    if body.sets_areas:
        changes.append(_areas(body))
    return ", ".join(changes) or f"unknown selector {body.selector}", _in_a_row(rows)


def _area_rows(body: Parameters | ParameterWrite) -> list[tuple[str, str, int]]:
    return [
        ("area 1 first word", f"CB{body.area1_address:04X}", _WORD),
        ("area 1 words", str(body.area1_size), _WORD),
        ("area 2 first word", f"CW{body.area2_address:04X}", _WORD),
        ("area 2 words", str(body.area2_size), _WORD),
    ]


def _areas(body: Parameters | ParameterWrite) -> str:
    areas = ("CB", body.area1_address, body.area1_size), ("CW", body.area2_address, body.area2_size)
    used = [f"{counted(size, 'word')} at {area}{first:04X}" for area, first, size in areas if size]
    return ", ".join(used) or "no common memory"


def _in_a_row(rows: Iterable[tuple[str, str, int]]) -> tuple[Detail, ...]:
    details = []
    offset = 0
    for label, value, size in rows:
        details.append(Detail(label, value, offset, size))
        offset += size
    return tuple(details)


def describe_profile(body: Profile, data: bytes) -> Text:
    if body.beyond_limits:
        return f"{amount(data)}, too long or too deeply nested for us to read", data_details(data)
    product = " ".join(filter(None, (body.vendor, body.model))) or "no vendor or model"
    parts = {"common parameters": body.common, "device parameters": body.device}
    details = tuple(_profile_part(label, entries) for label, entries in parts.items() if entries)
    return f"{product} ({body.category})" if body.category else product, details


def _profile_part(label: str, entries: tuple[ProfileEntry, ...]) -> Detail:
    start, end = entries[0].offset, entries[-1].offset + entries[-1].size
    return Detail(label, "", start, end - start, children=tuple(map(_profile_detail, entries)))


def _profile_detail(entry: ProfileEntry) -> Detail:
    label = entry.name or "item"
    children: tuple[Detail, ...] = ()
    match entry.value:
        case (ProfileEntry() as only,) if not entry.name:  # a pair in a sequence of its own
            return _profile_detail(only)
        case (
            ProfileEntry("", int(year)),
            ProfileEntry("", int(month)),
            ProfileEntry("", int(day)),
        ) if entry.name.startswith("REVDAT"):
            value = f"{year:04}-{month:02}-{day:02}"
        case tuple(entries):
            value, children = "", tuple(map(_profile_detail, entries))
        case bytes(encoding):
            value = f"BER {hex_preview(encoding)}"
        case plain:
            value = str(plain)
    return Detail(label, value, entry.offset, entry.size, children=children)


def describe_log(body: Log) -> Text:
    """Every named counter, and the other values where they are not zero."""
    details = []
    for index, value in enumerate(body.values):
        name, grade = LOG_COUNTERS.get(index, (f"value {index}", Grade.DOCUMENTED))
        if value or index in LOG_COUNTERS:
            offset = index * _LOG_VALUE_SIZE
            details.append(Detail(name, str(value), offset, _LOG_VALUE_SIZE, grade))

    documented = [
        f"{counter.name} {body.values[index]}"
        for index, counter in LOG_COUNTERS.items()
        if body.values[index] and counter.grade is Grade.DOCUMENTED
    ]
    headlines = documented[:_LOG_HEADLINES]
    if others := sum(map(bool, body.values)) - len(headlines):
        headlines.append(f"{counted(others, 'other value')} above zero")
    return ", ".join(headlines) or "all counters zero", tuple(details)
