"""Small pieces of text that summaries share."""

import struct
from collections.abc import Sequence

from dissectors.flnet.status import lks_flags

_PREVIEW_ITEMS = 8


def counted(count: int, unit: str) -> str:
    return f"{count} {unit}" if count == 1 else f"{count} {unit}s"


def hex_items(data: bytes, in_words: bool = False) -> list[str]:
    """Bytes, or little-endian words. Half a word at the end stays a byte."""
    words = len(data) // 2 if in_words else 0
    items = [f"{word:04x}" for word in struct.unpack_from(f"<{words}H", data)]
    return items + [f"{byte:02x}" for byte in data[2 * words :]]


def hex_preview(data: bytes, in_words: bool = False) -> str:
    enough = data[: 2 * (_PREVIEW_ITEMS + 1)]
    return first_few(hex_items(enough, in_words), " ")


def first_few(items: Sequence[str], separator: str) -> str:
    more = ["..."] if len(items) > _PREVIEW_ITEMS else []
    return separator.join([*items[:_PREVIEW_ITEMS], *more])


def amount(data: bytes, in_words: bool = False) -> str:
    return counted(len(data) // 2, "word") if in_words else counted(len(data), "byte")


def amount_and_preview(data: bytes, in_words: bool = False) -> str:
    return f"{amount(data, in_words)}: {hex_preview(data, in_words)}" if data else "no data"


def as_lks(lks: int) -> str:
    return f"0x{lks:02x} ({', '.join(lks_flags(lks)) or 'no flags'})"
