"""Hitachi's S10mini, from the LQE000 manual."""

from dissectors.flnet.codes import RESPONSE_OFFSET, Tcd
from dissectors.language import translatable

ULS_CODES = {0x0FF: translatable("CPU down")}

SWAPPED_CODES = range(1000)
"""Transparent messages whose words the module swaps between the wire and the big-endian PLC."""

# The manual reserves these four codes for the two functions, without saying which is whose.
CONTROL_REQUESTS = (10000, 10001)
CONTROL_CODES = (*CONTROL_REQUESTS, *(tcd + RESPONSE_OFFSET for tcd in CONTROL_REQUESTS))
CONTROL_NAME = translatable("task or subroutine control")

ERROR_CODE = -1
ERROR_CAUSES: dict[int, str] = {
    Tcd.WORD_READ: translatable("one cause is more than 512 words"),
    Tcd.WORD_WRITE: translatable("one cause is more than 512 words, or a size unlike the data's"),
    Tcd.PARAMETER_WRITE: translatable("one cause is a selector other than 1, 2 or 3"),
}

# Each relay has a virtual word of its own. Its letter with a W names the same relays, packed
# sixteen to a word. By letter: first single address, first packed address, number of relays.
_RELAYS = {
    "X": (0x50000, 0x70000, 0x1000),
    "J": (0x51000, 0x70100, 0x1000),
    "Y": (0x52000, 0x70200, 0x1000),
    "Q": (0x53000, 0x70300, 0x1000),
    "G": (0x54000, 0x70400, 0x1000),
    "R": (0x56000, 0x70600, 0x1000),
    "M": (0x57000, 0x70700, 0x1000),
    "K": (0x58000, 0x70800, 0x1000),
    "T": (0x59800, 0x70980, 0x200),
    "U": (0x5A800, 0x70A80, 0x100),
    "C": (0x5B800, 0x70B80, 0x100),
    "Z": (0x5F000, 0x70F00, 0x400),
    "S": (0x5F400, 0x70F40, 0xC00),
}
_RELAYS_IN_A_WORD = 16
_WORD_REGISTERS = {"DW": (0x30800, 0x1000), "FW": (0x71000, 0xC00)}
_VIRTUAL_WORDS = 0x80_0000


def register_name(address: int) -> str | None:
    """Always with the maker, since CW and MW also name words of common memory."""
    if address >= _VIRTUAL_WORDS:
        return None
    return translatable("Hitachi {register}", register=_symbol(address))


def _symbol(address: int) -> str:
    for letter, (single, packed, count) in _RELAYS.items():
        if 0 <= address - single < count:
            return f"{letter}{address - single:03X}"
        first_relay = (address - packed) * _RELAYS_IN_A_WORD
        if 0 <= first_relay < count:
            return f"{letter}W{first_relay:03X}"
    for letters, (first, count) in _WORD_REGISTERS.items():
        if 0 <= address - first < count:
            return f"{letters}{address - first:03X}"
    return f"/{2 * address:06X}"  # the manual's way to write a memory address
