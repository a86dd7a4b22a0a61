"""Rockwell's scanners, which show a decimal code and a node in turn."""

from analyzer.devicenet.rules.scanner_codes.device_status import (
    CHECK_POWER,
    CHECK_WIRING,
    STATUS_ADVICE,
    STATUS_CODES,
)
from analyzer.findings.rule import PanelCode
from analyzer.model import Text, translatable
from dissectors.grade import Grade

_DEVICE = translatable("Rockwell scanner")
_SOURCE = Text("Rockwell's manuals for its DeviceNet scanners.")


def _unconfirmed(code: str, meaning: Text, advice: Text, *rules: str) -> PanelCode:
    return PanelCode(
        _DEVICE,
        code,
        Text("Unconfirmed: {meaning}", meaning=meaning),
        rules,
        Text("No manual of ours confirms it. Look it up in the scanner's."),
        Grade.UNCONFIRMED,
        advice=advice,
    )


CODES = (
    PanelCode(
        _DEVICE,
        "70",
        Text("Another node has the scanner's address."),
        ("dnet.duplicate",),
        _SOURCE,
        advice=Text("Give one of the two a free address, and restart the scanner."),
    ),
    *(
        PanelCode(_DEVICE, str(number), meaning, rules, _SOURCE, advice=STATUS_ADVICE[number])
        for number, (meaning, rules) in STATUS_CODES.items()
    ),
    _unconfirmed(
        "80",
        Text("The scanner is idle, and sends no outputs."),
        Text("Check that the PLC runs, and that its program sets the scanner to run."),
        "dnet.idle",
    ),
    _unconfirmed(
        "91",
        Text("The scanner has left the bus after too many errors (bus-off)."),
        CHECK_WIRING,
        "dnet.bus-errors",
        "dnet.master-silent",
    ),
    _unconfirmed(
        "92", Text("The scanner gets no power from the network."), CHECK_POWER, "dnet.master-silent"
    ),
)
