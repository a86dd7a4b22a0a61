"""Sharp's computer link, which JW controllers speak in transparent messages (JW-50FL manual).

A message is a 40-byte header, an ID, ATTR and a command code. A response adds a result. Then come
the fields that `COMMANDS` lists, unless the result is an error.
"""

from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from dissectors.flnet.codes import RESPONSE_OFFSET
from dissectors.language import in_context, translatable

COMMAND_TCD = 1000
RESPONSE_TCD = COMMAND_TCD + RESPONSE_OFFSET
REMOTE_PROGRAMMING_TCD = 1001
REMOTE_PROGRAMMING_CODES = (REMOTE_PROGRAMMING_TCD, REMOTE_PROGRAMMING_TCD + RESPONSE_OFFSET)

LINK_HEADER_SIZE = 40
COMMAND_ID, RESPONSE_ID = 0x47, 0x45

HALT = 1
NORMAL_END = 0x00
RESULTS = {
    NORMAL_END: translatable("normal end"),
    0x01: translatable("format error"),
    0x06: translatable("the controller is not stopped"),
    0x07: translatable("a write failed to verify"),
    0x0F: translatable("memory access timed out"),
    0x10: translatable("the write mode forbids it"),
    0x13: translatable("a timer or counter cannot be set while stopped"),
}

# Every command keeps its fields in this order. "data" and "attributes" follow, sized by "length".
FIELD_SIZES = {
    "segment": 1,
    "address": 2,
    "timer": 2,
    "bit": 1,
    "length": 2,
    "state": 1,
    "fill": 1,
    "write_mode": 1,
    "run_state": 1,
    "halt": 1,
    "year": 1,
    "month": 1,
    "day": 1,
    "weekday": 1,
    "hour": 1,
    "minute": 1,
    "second": 1,
    "clock": 1,
}
BCD_FIELDS = ("year", "month", "day", "hour", "minute", "second")

_WEEKDAYS = (
    translatable("Sunday"),
    translatable("Monday"),
    translatable("Tuesday"),
    translatable("Wednesday"),
    translatable("Thursday"),
    translatable("Friday"),
    translatable("Saturday"),
)
VALUE_NAMES = {
    "state": {
        0: translatable(in_context("Sharp", "off")),
        1: translatable(in_context("Sharp", "on")),
    },
    "write_mode": {
        0: translatable("no writing"),
        1: translatable("data memory writable"),
        2: translatable("all memory writable"),
    },
    "run_state": {
        0: translatable(in_context("Sharp", "running")),
        1: translatable("stopped by another module"),
        2: translatable("stopped by this module"),
    },
    "halt": {
        0: translatable(in_context("Sharp", "resume")),
        HALT: translatable(in_context("Sharp", "halt")),
    },
    "weekday": dict(enumerate(_WEEKDAYS)),
    "clock": {0: translatable("clock running"), 1: translatable("clock stopped")},
}

TIMER_KINDS = {
    0x00: translatable("unused"),
    0x01: "MD",
    0x02: "CNT",
    0x04: "TMR",
    0x08: "DTMR (BCD)",
    0x09: "DTMR (BIN)",
    0x0A: "UTMR (BCD)",
    0x0B: "UTMR (BIN)",
    0x0C: "DCNT (BCD)",
    0x0D: "DCNT (BIN)",
    0x0E: "UCNT (BCD)",
    0x0F: "UCNT (BIN)",
}


class Memory(Enum):
    DATA = auto()
    SYSTEM = auto()
    PROGRAM = auto()
    TIMERS = auto()


class Command(NamedTuple):
    name: str
    request: tuple[str, ...]
    response: tuple[str, ...]
    memory: Memory | None = None

    @property
    def item_size(self) -> int:
        """The bytes of data for each that "length" counts."""
        return 2 if self.memory in (Memory.PROGRAM, Memory.TIMERS) else 1


_SPAN = ("segment", "address", "length")
_RELAY = ("segment", "address", "bit")
_TIMERS = ("timer", "length")
_DATE = ("year", "month", "day", "weekday")
_TIME = ("hour", "minute", "second")

COMMANDS = {
    0x04: Command(translatable("read program"), _SPAN, (*_SPAN, "data"), Memory.PROGRAM),
    0x14: Command(translatable("write program"), (*_SPAN, "data"), _SPAN, Memory.PROGRAM),
    0x20: Command(translatable("read relay"), _RELAY, (*_RELAY, "state"), Memory.DATA),
    0x23: Command(
        translatable("read timers"), _TIMERS, (*_TIMERS, "data", "attributes"), Memory.TIMERS
    ),
    0x24: Command(translatable("read register"), _SPAN, (*_SPAN, "data"), Memory.DATA),
    0x30: Command(translatable("set relay"), (*_RELAY, "state"), _RELAY, Memory.DATA),
    0x32: Command(translatable("set timer"), ("timer", "state"), ("timer",), Memory.TIMERS),
    0x34: Command(translatable("write register"), (*_SPAN, "data"), _SPAN, Memory.DATA),
    0x35: Command(translatable("fill register"), (*_SPAN, "fill"), _SPAN, Memory.DATA),
    0x44: Command(translatable("read system memory"), _SPAN, (*_SPAN, "data"), Memory.SYSTEM),
    0x54: Command(translatable("write system memory"), (*_SPAN, "data"), _SPAN, Memory.SYSTEM),
    0xA2: Command(translatable("read date"), (), _DATE),
    0xA3: Command(translatable("read time"), (), _TIME),
    0xB2: Command(translatable("set date"), _DATE, ()),
    0xB3: Command(translatable("set time"), (*_TIME, "clock"), ()),
    0xE8: Command(translatable("read run state"), (), ("run_state",)),
    0xE9: Command(translatable("read write mode"), (), ("write_mode",)),
    0xF8: Command(translatable("halt or resume"), ("halt",), ("halt",)),
    0xF9: Command(translatable("set write mode"), ("write_mode",), ()),
}
CONTROL_COMMANDS = frozenset({0x14, 0x30, 0x32, 0x34, 0x35, 0x54, 0xB2, 0xB3, 0xF8, 0xF9})
"""These change the controller."""


class LinkField(NamedTuple):
    offset: int
    raw: bytes

    @property
    def number(self) -> int:
        return int.from_bytes(self.raw, "little")


@dataclass(frozen=True)
class LinkMessage:
    """`result` is None in a command. `fields` holds those behind the command code or result."""

    code: int
    result: int | None
    fields: dict[str, LinkField]
    size: int

    @property
    def command(self) -> Command:
        # A controller's refusal repeats even a code that it does not know.
        return COMMANDS.get(self.code) or Command(
            translatable("command 0x{code:02x}", code=self.code), (), ()
        )

    @property
    def service(self) -> str:
        return translatable("computer link: {command}", command=self.command.name)


class Route(NamedTuple):
    """The header of a message that came from Ethernet through a relaying controller."""

    pseudo_destination: int
    pseudo_source: int
    transit_slot: int
    end_node: int


def field_names(code: int, result: int | None) -> tuple[str, ...]:
    """The fields of a command (`result` is None) or of its response."""
    if code not in COMMANDS or result not in (None, NORMAL_END):
        return ()
    return COMMANDS[code].request if result is None else COMMANDS[code].response


def decode_link(tcd: int, data: bytes) -> LinkMessage | None:
    """The message, or None if the data does not have the exact shape of one."""
    text = data[LINK_HEADER_SIZE:]
    if tcd == COMMAND_TCD and len(text) >= 3 and text.startswith(bytes([COMMAND_ID, 0])):
        result, offset = None, LINK_HEADER_SIZE + 3
    elif tcd == RESPONSE_TCD and len(text) >= 4 and text.startswith(bytes([RESPONSE_ID, 0])):
        result, offset = text[3], LINK_HEADER_SIZE + 4
    else:
        return None
    code = text[2]
    if code not in COMMANDS and not result:
        return None

    fields: dict[str, LinkField] = {}
    for name in field_names(code, result):
        item_size = COMMANDS[code].item_size if name == "data" else 1
        size = FIELD_SIZES.get(name) or fields["length"].number * item_size
        fields[name] = LinkField(offset, data[offset : offset + size])
        offset += size
    # Allow for padding to a word. That also admits the MODE byte which the manual's format of
    # command E8 has and its example lacks.
    if len(data) not in (offset, offset + offset % 2):
        return None
    return LinkMessage(code, result, fields, offset)


def decode_route(data: bytes) -> Route | None:
    """Unconfirmed: the offsets come from the order of the labels in the manual's figure."""
    match tuple(data[4:10]):
        case (destination, source, 0x60, slot, node, 0x40):
            return Route(destination, source, slot, node)
    return None
