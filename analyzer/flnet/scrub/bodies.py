"""What stays of a message's data: settings, names, counters and error codes, if all else fits."""

import struct
from collections.abc import Iterator
from functools import lru_cache

from dissectors.flnet.codes import RESPONSE_OFFSET, RESULT_ERROR, Tcd
from dissectors.flnet.dialects import sharp_link
from dissectors.flnet.header import HEADER_SIZE, Header
from dissectors.flnet.names import NAME_SIZE, NAMES_SIZE
from dissectors.flnet.services import (
    LOG_COUNTERS,
    ErrorResponse,
    Log,
    Parameters,
    ParameterWrite,
    Profile,
    decode_body,
)
from dissectors.flnet.services.ber import Element, read_element
from dissectors.flnet.services.profile import COMMON_ITEMS, decode_profile
from dissectors.outline import Range

_PARAMETER_WORDS, _WRITTEN_WORDS = 13, 5
_OPAQUE_RESPONSES = (Tcd.ECHO + RESPONSE_OFFSET, Tcd.VENDOR + RESPONSE_OFFSET)
_LINK_FIELDS = ("segment", "address", "timer", "bit", "length", "halt")
_LONG_FORM, _LONG_TAG, _OCTETS = 0x80, 0x1F, 0x04


def scrub_names(data: bytes) -> bytes:
    """Of a trigger or a participation request."""
    return _only(data, *_names(data, 0, NAMES_SIZE)) if len(data) >= NAMES_SIZE else b""


def scrub_body(header: Header, data: bytes) -> bytes:
    """The start of the new data; zeros follow."""
    body = decode_body(header, data)
    if isinstance(body, Parameters):
        words = NAMES_SIZE, NAMES_SIZE + 2 * _PARAMETER_WORDS
        return _only(data, *_names(data, 0, NAMES_SIZE), words)
    if isinstance(body, ParameterWrite):
        end = 2 * _WRITTEN_WORDS
        return _only(data, (0, end), *_names(data, end, end + NAME_SIZE))
    if isinstance(body, Log):
        return _only(data, *((4 * index, 4 * index + 4) for index in LOG_COUNTERS))
    if isinstance(body, Profile):
        return _profile(bytes(data))
    stated = data[: max(0, header.bsize - HEADER_SIZE)]
    if isinstance(body, ErrorResponse):
        has_code = body.result == RESULT_ERROR and body.code is not None
        return stated if has_code and header.tcd not in _OPAQUE_RESPONSES else b""
    if link := sharp_link.decode_link(header.tcd, data):
        # A command that stops or writes is a finding, so its code stays. Its values do not.
        fields = [each for name, each in link.fields.items() if name in _LINK_FIELDS]
        end = min((each.offset for each in link.fields.values()), default=link.size)
        places = ((each.offset, each.offset + len(each.raw)) for each in fields)
        return _only(data, (sharp_link.LINK_HEADER_SIZE, end), *places)
    return b""


def _only(data: bytes, *kept: Range) -> bytes:
    new = bytearray(len(data))
    for start, end in kept:
        new[start:end] = data[start:end]
    return bytes(new)


def _names(data: bytes, start: int, end: int) -> Iterator[Range]:
    """A device may leave old memory behind a name's NUL."""
    for at in range(start, end, NAME_SIZE):
        yield at, at + len(data[at : at + NAME_SIZE].partition(b"\0")[0])


@lru_cache(maxsize=256)  # a node always sends the same profile
def _profile(data: bytes) -> bytes:
    """The standard's items, the names of other common items, and the tags and lengths of all."""
    profile = decode_profile(data)
    if not isinstance(profile, Profile) or profile.beyond_limits:
        return b""
    wanted = [
        range(entry.offset, entry.offset + entry.size)
        for entry in (*profile.common, *profile.device)
        if any(Profile((entry,)).get(name) is not None for name in COMMON_ITEMS)
    ]
    wanted += [range(entry.offset, entry.offset + 1) for entry in profile.common if entry.name]
    new = bytearray(len(data))
    for at, size, value in _elements(read_element(data)):
        tag, length = data[at : at + 2]
        start, end = at + 2 + max(0, length - _LONG_FORM), at + size
        if isinstance(value, tuple):
            new[at:start] = data[at:start]
        elif any(at in each for each in wanted):
            text = data[start:end].partition(b"\0")[0] if isinstance(value, str) else None
            end = end if text is None else start + len(text)
            new[at:end] = data[at:end]
        elif length == _LONG_FORM or tag & _LONG_TAG == _LONG_TAG:  # zeros would end it early
            head = bytes([_OCTETS, size - 2]) if size < _LONG_FORM else _long_head(size)
            new[at : at + len(head)] = head
        else:
            new[at:start] = data[at:start]
    return bytes(new)


def _long_head(size: int) -> bytes:
    return struct.pack(">BBH", _OCTETS, _LONG_FORM + 2, size - 4)


def _elements(element: Element) -> Iterator[Element]:
    yield element
    for child in element.value if isinstance(element.value, tuple) else ():
        yield from _elements(child)
