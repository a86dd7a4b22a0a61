"""Sharp's names for the memory of a JW controller, from the JW-50FL manual. They count in octal.

The tables are those of the largest controller, so a small one may lack a named address. A byte of
relays is written with "]", the manual's ASCII stand-in for the katakana ko.
"""

from dissectors.language import translatable

_FILES = (*range(1, 8), *range(0x10, 0x2D))
_PROGRAM_SEGMENTS = (8, 9)
_PROGRAM_SEGMENT_STEPS = 0x8000
_LAST_STEP = 0x7DFF
_SYSTEM_BYTES = 0x480
_FILE_BYTES = 0x10000

# The high word of a virtual address, where it is no file number.
_SPECIAL_IO, _OPTIONS, _PROGRAM, _SYSTEM = 0x00F0, 0x00F1, 0x0100, 0x0110

_RELAY_PREFIX = "]"
_REGISTERS = range(0x0800, 0x1C00)
_REGISTERS_IN_A_BANK = 0o1000
_FILE_0 = (  # byte addresses, prefix, number of the first byte
    (range(0x0400), _RELAY_PREFIX, 0),
    (range(0x0400, 0x0800), "b", 0),
    (range(0x1C00, 0x2C00), "E", 0),
    (range(0x2C00, 0x3000), "b", 0o2000),
    (range(0x3000, 0x3C00), _RELAY_PREFIX, 0o2000),
)


def register_name(address: int, in_words: bool) -> str | None:
    """The name of a virtual address."""
    high, low = divmod(address, 0x10000)
    if high == _PROGRAM:
        segment, step = divmod(low, _PROGRAM_SEGMENT_STEPS)
        return program_name(_PROGRAM_SEGMENTS[segment], step) if in_words else None
    byte = 2 * low if in_words else low
    if high == _SYSTEM:
        return system_name(byte)
    if high == _SPECIAL_IO:
        return _special_io_name(byte)
    if high == _OPTIONS:
        module, number = divmod(byte, 0o100)
        return f"B{module}-{number:03o}" if module < 7 else None
    return data_name(high, byte)


def data_name(file: int, byte: int) -> str | None:
    if file != 0:
        if file not in _FILES or byte >= _FILE_BYTES:
            return None
        return translatable("file {file:X} {byte:06o}", file=file, byte=byte)
    if byte in _REGISTERS:
        bank, number = divmod(byte - _REGISTERS.start, _REGISTERS_IN_A_BANK)
        return f"{bank}9{number:03o}"
    for addresses, prefix, first in _FILE_0:
        if byte in addresses:
            return f"{prefix}{first + byte - addresses.start:04o}"
    return None


def relay_name(file: int, byte: int, bit: int) -> str | None:
    name = data_name(file, byte)
    if name is None or bit > 7:
        return None
    if name.startswith(_RELAY_PREFIX):
        return translatable("relay {byte}{bit}", byte=name.removeprefix(_RELAY_PREFIX), bit=bit)
    return translatable("{place} bit {bit}", place=name, bit=bit)


def program_name(segment: int, step: int) -> str | None:
    if segment not in _PROGRAM_SEGMENTS or step > _LAST_STEP:
        return None
    first = _PROGRAM_SEGMENTS.index(segment) * _PROGRAM_SEGMENT_STEPS
    return translatable("program {step:06o}", step=first + step)


def system_name(byte: int) -> str | None:
    return f"#{byte:03o}" if byte < _SYSTEM_BYTES else None


def timer_name(number: int) -> str:
    return f"TMR/CNT {number:04o}"


def _special_io_name(byte: int) -> str | None:
    module, number = divmod(byte, 0o200)
    if module >= 0o40:
        return None
    jw30h_name = f"T{module:02o}-{number:03o}"
    if module >= 8:
        return jw30h_name
    jw20h_name = f"A{module}-{number:03o}"
    return translatable("{name}, on a JW20H {other}", name=jw30h_name, other=jw20h_name)
