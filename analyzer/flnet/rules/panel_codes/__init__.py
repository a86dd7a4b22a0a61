"""The error codes on devices' own displays, and which of our rules show the same trouble."""

from analyzer.findings.displays import read_display
from analyzer.findings.rule import PanelCode
from analyzer.flnet.rules.panel_codes import hitachi, sharp_jw, sharp_zm

PANEL_CODES: tuple[PanelCode, ...] = (*hitachi.CODES, *sharp_jw.CODES, *sharp_zm.CODES)


def find_panel_codes(text: str) -> tuple[PanelCode, ...]:
    """Every maker's code that `text` may stand for, in any letter case and width."""
    typed = [display.code for display in read_display(text) if display.node is None]
    return tuple(code for code in PANEL_CODES if any(map(code.is_spelled, typed)))
