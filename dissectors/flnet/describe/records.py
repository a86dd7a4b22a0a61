"""Describes the bodies that have many fields: parameters, the profile and the log."""

from collections.abc import Iterable

from dissectors.flnet.describe.tree import Contents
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
from dissectors.flnet.wording import as_lks
from dissectors.grade import Grade
from dissectors.language import listed, translate
from dissectors.tree import Detail, data_details
from dissectors.wording import amount, count_words, glossed, hex_preview

_WORD = 2
_LOG_VALUE_SIZE = 4
_LOG_HEADLINES = 3
_LOW_BYTE = 0xFF  # Hitachi's LQE000 manual leaves the high byte of four parameters spare


def describe_parameters(body: Parameters, maker: Maker | None) -> Contents:
    uls = list(uls_states(body.uls))
    if meaning := describe_uls_code(maker, body.uls):
        uls.append(translate(meaning))
    rows = [
        (translate("node name"), body.names.name, NAME_SIZE),
        (translate("vendor"), body.names.vendor, NAME_SIZE),
        (translate("model"), body.names.model, NAME_SIZE),
        *_area_rows(body),
        (translate("token watchdog"), f"{body.tw & _LOW_BYTE} ms", _WORD),
        (translate("minimum frame interval"), f"{(body.mft & _LOW_BYTE) / 10} ms", _WORD),
        (translate("link status"), as_lks(body.lks & _LOW_BYTE), _WORD),
        (translate("protocol version"), f"0x{body.protocol_version & _LOW_BYTE:02x}", _WORD),
        (translate("upper-layer status"), glossed(f"0x{body.uls:04x}", listed(uls)), _WORD),
        (translate("allowed refresh cycle"), f"{body.rct} ms", _WORD),
        (translate("refresh cycle, current"), f"{body.refresh_current} ms", _WORD),
        (translate("refresh cycle, maximum"), f"{body.refresh_max} ms", _WORD),
        (translate("refresh cycle, minimum"), f"{body.refresh_min} ms", _WORD),
    ]
    product = f"{body.names.vendor} {body.names.model}".strip()
    return listed(filter(None, (body.names.name, product, _areas(body)))), _in_a_row(rows)


def describe_parameter_write(body: ParameterWrite) -> Contents:
    selected = SELECTOR_NAMES.get(body.selector) or translate("unknown")
    rows = [
        (translate("selector"), glossed(str(body.selector), selected), _WORD),
        *_area_rows(body),
        (translate("node name"), body.name, NAME_SIZE),
    ]
    changes = [translate('name "{name}"', name=body.name)] if body.sets_name else []
    if body.sets_areas:
        changes.append(_areas(body))
    summary = listed(changes) or translate("unknown selector {number}", number=body.selector)
    return summary, _in_a_row(rows)


def _area_rows(body: Parameters | ParameterWrite) -> list[tuple[str, str, int]]:
    return [
        (translate("area 1 first word"), f"CB{body.area1_address:04X}", _WORD),
        (translate("area 1 words"), str(body.area1_size), _WORD),
        (translate("area 2 first word"), f"CW{body.area2_address:04X}", _WORD),
        (translate("area 2 words"), str(body.area2_size), _WORD),
    ]


def _areas(body: Parameters | ParameterWrite) -> str:
    areas = ("CB", body.area1_address, body.area1_size), ("CW", body.area2_address, body.area2_size)
    used = [
        translate("{size} at {place}", size=count_words(size), place=f"{area}{first:04X}")
        for area, first, size in areas
        if size
    ]
    return listed(used) or translate("no common memory")


def _in_a_row(rows: Iterable[tuple[str, str, int]]) -> tuple[Detail, ...]:
    details = []
    offset = 0
    for label, value, size in rows:
        details.append(Detail(label, value, offset, size))
        offset += size
    return tuple(details)


def describe_profile(body: Profile, data: bytes) -> Contents:
    if body.beyond_limits:
        summary = translate(
            "{size}, too long or too deeply nested for us to read", size=amount(data)
        )
        return summary, data_details(data)
    product = " ".join(filter(None, (body.vendor, body.model))) or translate("no vendor or model")
    parts = {
        translate("common parameters"): body.common,
        translate("device parameters"): body.device,
    }
    details = tuple(_profile_part(label, entries) for label, entries in parts.items() if entries)
    return glossed(product, body.category) if body.category else product, details


def _profile_part(label: str, entries: tuple[ProfileEntry, ...]) -> Detail:
    start, end = entries[0].offset, entries[-1].offset + entries[-1].size
    return Detail(label, "", start, end - start, children=tuple(map(_profile_detail, entries)))


def _profile_detail(entry: ProfileEntry) -> Detail:
    label = entry.name or translate("item")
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


def describe_log(body: Log) -> Contents:
    """Every named counter, and the other values where they are not zero."""
    details = []
    for index, value in enumerate(body.values):
        offset = index * _LOG_VALUE_SIZE
        if counter := LOG_COUNTERS.get(index):
            name = translate(counter.name)
            details.append(Detail(name, str(value), offset, _LOG_VALUE_SIZE, counter.grade))
        elif value:
            name = translate("value {index}", index=index)
            details.append(Detail(name, str(value), offset, _LOG_VALUE_SIZE))

    documented = [
        f"{translate(counter.name)} {body.values[index]}"
        for index, counter in LOG_COUNTERS.items()
        if body.values[index] and counter.grade is Grade.DOCUMENTED
    ]
    headlines = documented[:_LOG_HEADLINES]
    if others := sum(map(bool, body.values)) - len(headlines):
        headlines.append(
            translate(
                "{count} other value above zero"
                if others == 1
                else "{count} other values above zero",
                count=others,
            )
        )
    return listed(headlines) or translate("all counters zero"), tuple(details)
