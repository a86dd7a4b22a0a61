"""Colours and drawing characters. Colour only ever repeats what a word or a mark says."""

from dataclasses import dataclass, field

from rich.style import Style

BACKGROUND, FOREGROUND, BAR, WRONG = "#14181f", "#d5dae3", "#252c38", "#7a1f26"

_STYLES = {  # name: with colour, without
    "base": (f"{FOREGROUND} on {BACKGROUND}", "none"),
    "bar": (f"on {BAR}", "none"),
    "strong": ("bold", "bold"),
    "faint": ("#8791a3", "none"),
    "rule": ("#4b5567", "dim"),
    "accent": ("#6cb6ff", "none"),
    "key": ("bold #6cb6ff", "bold"),
    "link": ("underline #6cb6ff", "underline"),
    "good": ("#57c785", "none"),
    "error": ("bold #ff7b7b", "bold"),
    "warning": ("bold #f0c050", "bold"),
    "note": ("#6cb6ff", "none"),
    "message": ("bold #d2a8ff", "bold"),
    "changed": ("bold #14181f on #f0c050", "bold underline"),
    "selected": ("bold #ffffff on #1f5fa8", "reverse"),
    "inverse": ("reverse", "reverse"),
    "resting": ("on #3a4354", "underline"),
    "good-fill": ("#e6f5ec on #1d5c39", "none"),
    "error-fill": ("bold #ffffff on #b3262e", "bold"),
    "warning-fill": ("bold #14181f on #f0c050", "bold"),
    "note-fill": ("#ffffff on #3a4354", "none"),
    "error-row": ("#ffd7d7 on #5a1d22", "bold"),
    "warning-row": ("#ffeec2 on #54430f", "bold"),
    "owner-a": ("#ffffff on #454f73", "none"),
    "owner-b": ("#ffffff on #1f6f6a", "underline"),
}


@dataclass(frozen=True)
class Glyphs:
    rule: str
    divider: str
    thumb: str
    closed: str
    opened: str
    bars: str
    """From empty to a full cell."""
    sending: str
    waiting: str
    dot: str


UNICODE = Glyphs("─", "│", "┃", "▸", "▾", " ▁▂▃▄▅▆▇█", "■", "─", "·")
# Box and block characters are two cells wide on many Japanese consoles.
ASCII = Glyphs("-", "|", "#", "+", "-", " _.:#", "#", "-", ".")


@dataclass(frozen=True)
class Look:
    glyphs: Glyphs = UNICODE
    has_colour: bool = True
    _styles: dict[str, Style] = field(default_factory=dict)

    def style(self, names: str) -> Style:
        """Later names win."""
        if names not in self._styles:
            self._styles[names] = Style.combine(
                Style.parse(_STYLES[name][not self.has_colour]) for name in ("base", *names.split())
            )
        return self._styles[names]
