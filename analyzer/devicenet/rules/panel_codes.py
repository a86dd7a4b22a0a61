"""The codes on scanners' displays, and which of our rules show the same trouble."""

from dataclasses import replace

from analyzer.devicenet.rules.scanner_codes import rockwell, sharp_jw
from analyzer.findings.displays import read_display
from analyzer.findings.rule import PanelCode
from analyzer.model import Text

PANEL_CODES: tuple[PanelCode, ...] = (*sharp_jw.CODES, *rockwell.CODES)


def find_panel_codes(text: str) -> tuple[PanelCode, ...]:
    """Every maker's code that `text` may stand for."""
    for display in read_display(text):
        if display.is_lamps:
            return sharp_jw.shown_by_lamps(display.code)
        if found := tuple(code for code in PANEL_CODES if code.is_spelled(display.code)):
            return tuple(_at_node(code, display.node) for code in found)
    return ()


def _at_node(code: PanelCode, node: int | None) -> PanelCode:
    if node is None:
        return code
    meaning = Text("The display names node {node}. {meaning}", node=node, meaning=code.meaning)
    return replace(code, meaning=meaning)
