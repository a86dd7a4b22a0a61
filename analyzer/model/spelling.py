"""Compare what people type without regard to letter case, width or spacing."""

import unicodedata
from collections.abc import Collection

# Word processors and Japanese input methods swap in dashes and tildes that NFKC leaves alone.
_LOOK_ALIKES = {
    **dict.fromkeys([*range(0x2010, 0x2016), ord("\N{MINUS SIGN}")], "-"),
    ord("\N{WAVE DASH}"): "~",
}
_JOINERS = str.maketrans("", "", " _-")


def fold(text: str) -> str:
    """Lower case, ordinary width, and single spaces."""
    return " ".join(unicodedata.normalize("NFKC", text).translate(_LOOK_ALIKES).casefold().split())


def common_start(texts: Collection[str]) -> str:
    first, last = min(texts, default=""), max(texts, default="")
    return next((first[:at] for at, letter in enumerate(first) if letter != last[at]), first)


def keyword(text: str) -> str:
    """Folded and run together, so that `Word Order` and `word_order` are one keyword."""
    return fold(text).translate(_JOINERS)
