"""The codes on scanners' displays, and which of our rules show the same trouble."""

from analyzer.findings.rule import PanelCode

PANEL_CODES: tuple[PanelCode, ...] = ()


def find_panel_codes(text: str) -> tuple[PanelCode, ...]:
    return tuple(code for code in PANEL_CODES if code.is_spelled(text.upper()))
