"""Small pieces of text that FL-net's summaries share."""

from dissectors.flnet.header import EVERYONE
from dissectors.flnet.status import lks_flags
from dissectors.language import in_context, listed, translate
from dissectors.wording import glossed


def destination_name(node: int) -> str:
    return translate(in_context("destination", "all")) if node == EVERYONE else str(node)


def lks_meaning(lks: int) -> str:
    return listed(map(translate, lks_flags(lks))) or translate("no flags")


def as_lks(lks: int) -> str:
    return glossed(f"0x{lks:02x}", lks_meaning(lks))
