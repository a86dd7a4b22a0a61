"""Small pieces of text that the summaries of every protocol share."""

import struct
from collections.abc import Sequence

from dissectors.language import translate

_PREVIEW_ITEMS = 8


def count_bytes(count: int) -> str:
    return translate("{count} byte" if count == 1 else "{count} bytes", count=count)


def count_words(count: int) -> str:
    return translate("{count} word" if count == 1 else "{count} words", count=count)


def glossed(value: str, meaning: str) -> str:
    return translate("{value} ({meaning})", value=value, meaning=meaning)


def hex_items(data: bytes, in_words: bool = False) -> list[str]:
    """Bytes, or little-endian words. Half a word at the end stays a byte."""
    words = len(data) // 2 if in_words else 0
    items = [f"{word:04x}" for word in struct.unpack_from(f"<{words}H", data)]
    return items + [f"{byte:02x}" for byte in data[2 * words :]]


def hex_preview(data: bytes, in_words: bool = False) -> str:
    enough = data[: 2 * (_PREVIEW_ITEMS + 1)]
    return " ".join(first_few(hex_items(enough, in_words)))


def first_few(items: Sequence[str]) -> list[str]:
    more = ["..."] if len(items) > _PREVIEW_ITEMS else []
    return [*items[:_PREVIEW_ITEMS], *more]


def amount(data: bytes, in_words: bool = False) -> str:
    return count_words(len(data) // 2) if in_words else count_bytes(len(data))


def amount_and_preview(data: bytes, in_words: bool = False) -> str:
    if not data:
        return translate("no data")
    return f"{amount(data, in_words)}: {hex_preview(data, in_words)}"
