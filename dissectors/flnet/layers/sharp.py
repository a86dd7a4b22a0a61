"""The layers of Sharp's computer link, made from the table of its commands."""
# ruff: noqa: RUF012  (Scapy declares fields_desc a class variable)

from collections.abc import Callable, Mapping
from typing import Any

from scapy.fields import AnyField, ConditionalField, XByteField, XStrFixedLenField, XStrLenField
from scapy.packet import Packet

from dissectors.flnet.dialects import Maker
from dissectors.flnet.dialects.sharp_link import (
    COMMAND_ID,
    COMMAND_TCD,
    COMMANDS,
    FIELD_SIZES,
    LINK_HEADER_SIZE,
    NORMAL_END,
    RESPONSE_ID,
    RESPONSE_TCD,
    RESULTS,
    VALUE_NAMES,
    field_names,
)
from dissectors.flnet.layers.body import _Message
from dissectors.flnet.layers.fields import NumberField, in_hex, with_name

_READ_RUN_STATE = 0xE8


class _LengthField(NumberField):
    """Counts the items of the data, unless it is given."""

    def i2m(self, pkt: Packet | None, x: Any) -> int:
        if x is None and pkt is not None:
            return len(pkt.data or b"") // COMMANDS[pkt.com].item_size
        return super().i2m(pkt, x)


def _hex_with_name(names: Mapping[int, str]) -> Callable[[int], str]:
    return lambda value: f"0x{value:02x} ({names.get(value, 'unknown')})"


def _opening_fields(link_id: int) -> list[AnyField]:
    command_names = {code: command.name for code, command in COMMANDS.items()}
    return [
        XStrFixedLenField("link_header", bytes(LINK_HEADER_SIZE), LINK_HEADER_SIZE),
        XByteField("link_id", link_id),
        XByteField("attr", 0),
        NumberField("com", _READ_RUN_STATE, "B", _hex_with_name(command_names)),
    ]


def _number_field(name: str, size: int) -> NumberField:
    if name == "length":
        return _LengthField(name, None, "<H")
    render = with_name(VALUE_NAMES[name]) if name in VALUE_NAMES else in_hex(size)
    return NumberField(name, 0, "B" if size == 1 else "<H", render)


def _text_fields(is_response: bool) -> list[AnyField]:
    def is_present(name: str) -> Callable[[Packet], bool]:
        def check(layer: Packet) -> bool:
            result = layer.rslt if is_response else None
            return isinstance(layer.com, int) and name in field_names(layer.com, result)

        return check

    fields: list[Any] = [
        *(_number_field(name, size) for name, size in FIELD_SIZES.items()),
        XStrLenField("data", b"", lambda layer: layer.length * COMMANDS[layer.com].item_size),
        XStrLenField("attributes", b"", lambda layer: layer.length),
    ]
    return [ConditionalField(field, is_present(field.name)) for field in fields]


class SharpCommand(_Message):
    name = "Sharp computer link command"
    transaction_code = COMMAND_TCD
    maker = Maker.SHARP
    fields_desc = [*_opening_fields(COMMAND_ID), *_text_fields(is_response=False)]


class SharpResponse(_Message):
    name = "Sharp computer link response"
    transaction_code = RESPONSE_TCD
    maker = Maker.SHARP
    fields_desc = [
        *_opening_fields(RESPONSE_ID),
        NumberField("rslt", NORMAL_END, "B", _hex_with_name(RESULTS)),
        *_text_fields(is_response=True),
    ]

    def answers(self, other: Packet) -> bool:
        return isinstance(other, SharpCommand) and self.com == other.com
