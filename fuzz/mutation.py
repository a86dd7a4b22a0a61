"""Small random changes to bytes and to text."""

import re
from collections.abc import Callable, Sequence
from random import Random
from typing import TypeVar

_Part = TypeVar("_Part")

_TOKEN = re.compile(r"[\w.]+|.", re.DOTALL)
_AWKWARD_TEXT = (
    *("", " ", "\t", "\n", "\r", "\0", "\x1b[2J", "\x85", "\u2028", "\u202e", "\ufeff", "\u3000"),
    *("{", "}", "{0}", "[/]", '"', "'", "\\", "-", "ー", "～", "²", "①", "٣", "７", "İ", "ß", "ﷺ"),
    *("0", "-1", "1", "16", "254", "255", "256", "512", "8192", "65536", "0x", "1e999", "nan"),
    *("9" * 20, "9" * 400, "9" * 4400),  # too long for 64 bits, for a float, and for int()
)


def edge_value(size: int, random: Random) -> int:
    """An unsigned number of `size` bytes, mostly one where a comparison may tip."""
    top = 1 << 8 * size
    near = random.choice((0, 0, 4, 64, 255, 1024, top // 2, random.randrange(top)))
    return (near + random.randint(-2, 2)) % top


def rearrange(parts: list[_Part], random: Random) -> list[_Part]:
    """Drops, repeats or moves a run of parts."""
    start = random.randrange(len(parts) + 1)
    end = start + random.choice((1, 1, 1, 2, 3, 4, 8, 16))
    before, run, after = parts[:start], parts[start:end], parts[end:]
    if random.random() < 0.7:
        return before + run * random.choice((0, 0, 0, 2, 2, 3, 40)) + after
    rest, place = before + after, max(0, start + random.randint(-16, 16))
    return rest[:place] + run + rest[place:]


def mutate_bytes(data: bytes, random: Random) -> bytes:
    at, choice = random.randrange(len(data) + 1), random.random()
    if choice < 0.1:
        return data[:at]
    if choice < 0.25:
        return bytes(rearrange(list(data), random))
    size = random.choice((1, 1, 2, 4))
    value = edge_value(size, random).to_bytes(size)[:: random.choice((1, -1))]
    return data[:at] + value + data[at + size :]


def text_of(data: bytes) -> str:
    """As Python decodes a command-line argument."""
    return data.decode(errors="surrogateescape")


def text_mutator(words: Sequence[str]) -> Callable[[bytes, Random], bytes]:
    """Works on whole words and lines, and brings in `words` of the format."""

    def mutate(data: bytes, random: Random) -> bytes:
        text, choice = text_of(data), random.random()
        parts: list[str] = _TOKEN.findall(text)
        if choice < 0.1:
            parts = rearrange(text.splitlines(keepends=True), random)
        elif choice < 0.25:
            parts = rearrange(parts, random)
        else:
            at = random.randrange(len(parts) + 1)
            word = random.choice(random.choice((words, _AWKWARD_TEXT)))
            parts[at : at + random.choice((0, 1, 1))] = [word]
        return "".join(parts).encode(errors="surrogateescape")

    return mutate
