"""Sharp JW-50DN: the lamps S7 to S0 as a hex number, the other lamps, and the diagnostic table."""

from analyzer.devicenet.rules.scanner_codes.device_status import (
    CHECK_POWER,
    CHECK_WIRING,
    STATUS_ADVICE,
    STATUS_CODES,
)
from analyzer.findings.rule import PanelCode, hex_spellings
from analyzer.model import Text, translatable

_DEVICE = translatable("Sharp JW-50DN")
_PANEL, _ERRORS, _TABLE = (
    Text("Sharp JW-50DN manual, {section}.", section=section) for section in ("6-1", "10-1", "10-2")
)
_HIGHEST_NODE = 63
_REPLACE = Text("Make the scan list again. If the code stays, replace the module.")
_REPLACE_AT_ONCE = Text("If it comes back after a restart, replace the module.")
_FIND_NODE = Text(
    "The lamps also show the node, the lowest if there are several: S7 to S4 are its tens, and S3 "
    "to S0 its units (BCD)."
)


def _code(digits: str, meaning: Text, advice: Text, *rules: str) -> PanelCode:
    if digits.startswith("D"):  # those that are about a slave
        meaning = Text("{first} {second}", first=meaning, second=_FIND_NODE)
    spellings = hex_spellings(digits)
    return PanelCode(
        _DEVICE, digits, meaning, rules, _ERRORS, other_spellings=spellings, advice=advice
    )


def _status(number: int, meaning: Text, rules: tuple[str, ...], advice: Text) -> PanelCode:
    place = Text(
        "The diagnostic table has this status, {number:02X} in hex, at its top address + 100 "
        "(octal) + the node.",
        number=number,
    )
    return PanelCode(
        _DEVICE,
        str(number),
        Text("{first} {second}", first=meaning, second=place),
        rules,
        _TABLE,
        other_spellings=hex_spellings(f"{number:02X}"),
        advice=advice,
    )


def _lamp(label: str, meaning: Text, *rules: str) -> PanelCode:
    return PanelCode(_DEVICE, label, meaning, rules, _PANEL, is_specific=False)


def _master_bit(bit: str, meaning: Text, *rules: str) -> PanelCode:
    """They are named like the lamps' codes, and mean something else."""
    meaning = Text("As a bit of the master status: {meaning}", meaning=meaning)
    return PanelCode(_DEVICE, bit, meaning, rules, _TABLE, is_specific=False)


def _follows_lamps(bit: str, *digits: str) -> PanelCode:
    rules = dict.fromkeys(
        rule for code in _LAMP_CODES if code.code in digits for rule in code.rules
    )
    return _master_bit(bit, Text("it is on with the lamp code {codes}.", codes=digits), *rules)


_LAMP_CODES = (
    _code(
        "D2",
        Text("A slave has over 127 bytes of input or output, so the module does not connect it."),
        Text("Set the slave to a smaller I/O size, and make the scan list again."),
        "dnet.rejected",
    ),
    _code(
        "D5",
        Text(
            "A slave in the scan list is not there, or there is no scan list. The module then "
            "scans no slave at all."
        ),
        Text(
            "Check that slave's power, connector and node switches. Make the scan list again only "
            "if it was removed on purpose."
        ),
        "dnet.absent",
        "scanlist.missing",
    ),
    _code(
        "D6",
        Text(
            "A slave's I/O size differs from the scan list. The module then scans no slave at all."
        ),
        STATUS_ADVICE[77],
        *STATUS_CODES[77][1],
    ),
    _code(
        "D9",
        Text(
            "A slave left six commands in a row unanswered, or its fragments were wrong three "
            "times. The module tries to connect it again, and goes on with the others. With SW6-1 "
            "on, as it is shipped, the PLC stops."
        ),
        Text("Check that slave's power. {wiring}", wiring=CHECK_WIRING),
        "dnet.timeout",
        "dnet.fragment",
    ),
    _code(
        "E0",
        Text("The module gets no power from the network, and waits for it."),
        CHECK_POWER,
        "dnet.master-silent",
    ),
    _code(
        "F0",
        Text("Another node has the module's address, so the module has stopped."),
        Text("Give one of the two a free address, and restart the scanner."),
        "dnet.duplicate",
    ),
    _code(
        "F1",
        Text("The scanner has left the bus after too many errors (bus-off)."),
        Text("{wiring} Then restart the PLC.", wiring=CHECK_WIRING),
        "dnet.bus-errors",
        "dnet.master-silent",
    ),
    _code("F2", Text("The node address is set wrongly."), Text("Set NODE ADRS to 0 to 63.")),
    _code(
        "F3",
        Text("The bit rate is set wrongly."),
        Text("Turn SW6-5 on for 250 kbit/s, SW6-6 for 500 kbit/s, or neither for 125 kbit/s."),
    ),
    _code("F4", Text("The module address is set wrongly."), Text("Set UNIT ADRS to 0 or 1.")),
    _code(
        "F5",
        Text("A setting in the PLC's system memory is out of range."),
        Text("Check #1600 to #1677, or #1700 to #1777 for module address 1."),
    ),
    _code("F7", Text("The module cannot read or write the scan list in its EEPROM."), _REPLACE),
    _code("F8", Text("The module's serial number is faulty."), _REPLACE),
    _code("F9", Text("The module's RAM failed its test."), _REPLACE_AT_ONCE),
    _code("FA", Text("The module's ROM failed its test."), _REPLACE_AT_ONCE),
    _code(
        "FB", Text("The RAM that the module shares with the PLC failed its test."), _REPLACE_AT_ONCE
    ),
)

CODES = (
    *_LAMP_CODES,
    *(_status(number, *facts, STATUS_ADVICE[number]) for number, facts in STATUS_CODES.items()),
    _status(
        86,
        Text("The slave is idle: it answers without data."),
        ("dnet.idle",),
        Text("Find out why that device is not running. If it is a PLC, it may be in program mode."),
    ),
    _lamp(
        "MS",
        Text(
            "Green: the module works; flashing, it reads its switches. Flashing red: a setting is "
            "wrong (F2 to F5). Red: it is faulty (F7 to FB). Off: no power, or a reset."
        ),
    ),
    _lamp(
        "NS",
        Text(
            "Green: connected; flashing, not yet. Flashing red: trouble with a slave (D2 to D9). "
            "Red: its address is taken, or bus-off (F0, F1). Off: no other node, or no network "
            "power (E0)."
        ),
        *("dnet.timeout", "dnet.absent", "dnet.duplicate", "dnet.bus-errors"),
    ),
    _lamp("FT", Text("The module's watchdog has stopped it. Replace it."), "dnet.master-silent"),
    _lamp("PT", Text("No fault: the scan list is protected against the SCAN switch.")),
    _master_bit("D0", Text("a switch is set wrongly, or the EEPROM is faulty.")),
    _follows_lamps("D1", "F0", "F1"),
    _follows_lamps("D2", "D9"),
    _follows_lamps("D3", "D5", "D6"),
    _follows_lamps("D4", "D2"),
    _follows_lamps("D5", "E0"),
    _master_bit("D10", Text("the scan list is being made.")),
    _master_bit("D11", Text("the serial number is being written.")),
    _master_bit("D14", Text("the scan list is protected.")),
    _master_bit("D15", Text("explicit messages can be sent.")),
    _master_bit("D16", Text("there is an error now. D0 to D5 tell which.")),
    _master_bit("D17", Text("I/O is being exchanged with at least one slave.")),
)


def shown_by_lamps(digits: str) -> tuple[PanelCode, ...]:
    """S7 to S0 show either a code or a node."""
    if digits.isdigit() and int(digits) <= _HIGHEST_NODE:
        meaning = Text("This is no code, but the address of node {node} in BCD.", node=int(digits))
        return (PanelCode(_DEVICE, digits, meaning, (), _ERRORS, is_specific=False),)
    return tuple(code for code in _LAMP_CODES if code.code == digits)
