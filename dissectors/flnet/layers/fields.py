"""Scapy field types that the layers share."""

from collections.abc import Callable, Mapping
from typing import Any

from scapy.fields import Field
from scapy.packet import Packet

from dissectors.flnet.codes import name_of
from dissectors.flnet.names import NAME_SIZE, decode_name, encode_name
from dissectors.flnet.status import uls_states
from dissectors.language import in_english


class NumberField(Field[Any, int]):
    """An integer that `show()` prints through a function."""

    __slots__ = ["render"]

    def __init__(
        self, name: str, default: int | None, fmt: str, render: Callable[[int], str] = str
    ) -> None:
        super().__init__(name, default, fmt)
        self.render = render

    @in_english()
    def i2repr(self, pkt: Packet | None, x: Any) -> str:
        # Scapy also lets a field hold None, a list of values or a random value.
        return self.render(x) if isinstance(x, int) else repr(x)


class NameField(Field[Any, bytes]):
    """A ten-byte name. It reads as text, but keeps its bytes, so that any padding survives."""

    def __init__(self, name: str) -> None:
        super().__init__(name, "", f"{NAME_SIZE}s")

    def h2i(self, pkt: Packet | None, x: Any) -> Any:
        return encode_name(x) if isinstance(x, str) else x

    def i2h(self, pkt: Packet | None, x: Any) -> Any:
        return decode_name(x) if isinstance(x, bytes) else x

    def i2m(self, pkt: Packet | None, x: Any) -> bytes:
        return encode_name(x) if isinstance(x, str) else bytes(x)


def in_hex(size: int) -> Callable[[int], str]:
    return lambda value: f"0x{value:0{2 * size}x}"


def with_name(names: Mapping[int, str]) -> Callable[[int], str]:
    return lambda value: f"{value} ({names[value]})" if value in names else str(value)


def as_address(address: int) -> str:
    return f"0x{address:08x} (node {address & 0xFF})"


def as_tcd(tcd: int) -> str:
    return f"{tcd} ({name_of(tcd)})"


def as_uls(uls: int) -> str:
    return f"0x{uls:04x} ({', '.join(uls_states(uls))})"
