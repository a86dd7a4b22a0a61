"""ASN.1 BER, read into a tree of elements that know their place in the data.

pyasn1 finds where each element ends and decodes integers. It is handed one level at a time and
no schema, because a field tree needs offsets, and a maker's own tags or Shift-JIS text must not
spoil the rest. It is imported on first use, to keep start-up short.
"""

from typing import NamedTuple

from dissectors.flnet.names import decode_name

MAX_DEPTH = 8

SEQUENCE_TAG = 0x30
_INTEGER_TAG = 0x02
_TEXT_TAGS = {0x0C, 0x13, 0x16, 0x1A}  # UTF8String, PrintableString, IA5String, VisibleString
_MAX_INTEGER_BYTES = 8
_LONG_FORM = 0x80  # in a first length byte; with no count beside it, the indefinite form
_END_OF_CONTENTS_SIZE = 2


class BerError(ValueError):
    """The data is not BER."""


class TooDeepError(ValueError):
    """The data nests too deeply for pyasn1 to find an element's end."""


class Element(NamedTuple):
    """`value` is the element's whole encoding if its type is unknown or it lies too deep."""

    offset: int
    size: int
    value: "int | str | bytes | tuple[Element, ...]"


def read_element(data: bytes, offset: int = 0, depth: int = 1) -> Element:
    """The element that starts at `offset`."""
    encoding = data[offset : offset + _element_size(data[offset:])]
    tag, first_length_byte = encoding[:2]
    start = 2 + max(first_length_byte - _LONG_FORM, 0)
    is_indefinite = first_length_byte == _LONG_FORM
    end = len(encoding) - (_END_OF_CONTENTS_SIZE if is_indefinite else 0)

    value: int | str | bytes | tuple[Element, ...] = encoding
    if tag == SEQUENCE_TAG and depth <= MAX_DEPTH:
        value = _read_children(data[: offset + end], offset + start, depth + 1)
    elif tag in _TEXT_TAGS and not is_indefinite:
        value = decode_name(encoding[start:])
    elif tag == _INTEGER_TAG and not is_indefinite and 0 < end - start <= _MAX_INTEGER_BYTES:
        value = _integer(encoding)
    return Element(offset, len(encoding), value)


def _read_children(data: bytes, offset: int, depth: int) -> tuple[Element, ...]:
    children = []
    while offset < len(data):
        children.append(read_element(data, offset, depth))
        offset += children[-1].size
    return tuple(children)


def _element_size(data: bytes) -> int:
    from pyasn1.codec.ber.decoder import decode
    from pyasn1.error import PyAsn1Error
    from pyasn1.type.univ import Any

    try:
        _, rest = decode(data, asn1Spec=Any())
    except RecursionError as error:  # older pyasn1 has no limit of its own
        raise TooDeepError from error
    except (PyAsn1Error, OverflowError, MemoryError) as error:  # the last two: absurd lengths
        raise (TooDeepError if "nesting depth" in str(error) else BerError) from error
    return len(data) - len(rest)


def _integer(encoding: bytes) -> int:
    from pyasn1.codec.ber.decoder import decode

    return int(decode(encoding)[0])
