"""Sharp JW: the lamps S0 to S7, read as a hex number, and the two error lamps."""

from analyzer.findings.rule import PanelCode, hex_spellings
from analyzer.model import Text, translatable

_DEVICE = translatable("Sharp JW-50FL")
_SOURCE = Text("Sharp JW-50FL manual, 13-4.")


def _number(digits: str, meaning: Text, *rules: str) -> PanelCode:
    spellings = hex_spellings(digits, digits.removeprefix("0"))
    return PanelCode(_DEVICE, digits, meaning, rules, _SOURCE, other_spellings=spellings)


def _lamp(label: str, short_label: str, meaning: Text) -> PanelCode:
    return PanelCode(_DEVICE, label, meaning, (), _SOURCE, other_spellings=(short_label,))


def _in_missing_file(part: Text) -> Text:
    return Text("The settings put {part} in file 1, which this JW20H or J-board lacks.", part=part)


CODES = (
    _number("01", Text("The module's node number is not between 1 and 254."), "frame.range"),
    _number("02", Text("The module's token watchdog (TW) is set to 0."), "frame.range"),
    _number("04", Text("The module does not work with this PLC, a W70H or W100H.")),
    _number("08", Text("The module's address in area 1 is out of range."), "memory.range"),
    _number("09", Text("The size set for area 1 is over 8192 bits."), "memory.range"),
    _number("0A", Text("The module's address in area 2 is out of range."), "memory.range"),
    _number("0B", Text("The size set for area 2 is over 8192 words."), "memory.range"),
    _number("0E", Text("The place for area 1 in the PLC's own memory is out of range.")),
    _number("0F", Text("The place for area 2 in the PLC's own memory is out of range.")),
    _number("10", Text("Another node has the module's node number."), "node.duplicate"),
    _number(
        "11", Text("The module's part of common memory overlaps another node's."), "memory.overlap"
    ),
    _number("20", _in_missing_file(Text("area 1"))),
    _number("21", _in_missing_file(Text("area 2"))),
    _number("22", _in_missing_file(Text("one of the module's tables"))),
    _number("23", _in_missing_file(Text("the transmission buffer"))),
    _lamp("PER", "PE", Text("A parameter is wrong. Read the lamps S7 to S0 as a hex code.")),
    _lamp("HER", "HE", Text("The module itself has a fault.")),
)
