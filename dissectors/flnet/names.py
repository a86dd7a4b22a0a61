"""Node name, vendor and model, as joining frames and parameter responses carry them."""

from typing import NamedTuple

NAME_SIZE = 10
NAMES_SIZE = 3 * NAME_SIZE
JOIN_EXTENSION_SIZE = NAMES_SIZE + 2  # unconfirmed: what follows the header in a joining frame


class Names(NamedTuple):
    """Text from the wire: it may hold control characters, so escape it before printing."""

    name: str = ""
    vendor: str = ""
    model: str = ""


def decode_name(raw: bytes) -> str:
    # Shift-JIS is a superset of ASCII. A device may leave old bytes behind the first NUL.
    return raw.partition(b"\0")[0].decode("cp932", errors="replace").strip(" \u3000")


def encode_name(name: str) -> bytes:
    raw = name.encode("cp932")
    if len(raw) > NAME_SIZE:
        raise ValueError(f"{name!r} is longer than {NAME_SIZE} bytes")
    return raw.ljust(NAME_SIZE)


def decode_names(data: bytes) -> Names | None:
    """The three names at the start of `data`, or None if it is too short to hold them."""
    if len(data) < NAMES_SIZE:
        return None
    return Names(
        *(decode_name(data[at : at + NAME_SIZE]) for at in range(0, NAMES_SIZE, NAME_SIZE))
    )


def encode_names(names: Names) -> bytes:
    return b"".join(encode_name(name) for name in names)
