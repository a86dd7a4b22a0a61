"""What makers add to FL-net. A dialect applies only to a node whose maker is known."""

import re
from enum import StrEnum

from dissectors.flnet.codes import RESPONSE_OFFSET, Tcd
from dissectors.flnet.dialects import hitachi, m_system, sharp_addresses, sharp_link
from dissectors.flnet.status import ULS_CODE


class Maker(StrEnum):
    SHARP = "sharp"
    HITACHI = "hitachi"
    M_SYSTEM = "m-system"


PAIRED_CODES = (
    sharp_link.COMMAND_TCD,
    sharp_link.REMOTE_PROGRAMMING_TCD,
    *hitachi.CONTROL_REQUESTS,
)
"""Transparent requests that some maker answers with the code 200 higher."""

_VENDOR_NAMES = {
    # No manual gives the name that a JW module sends. Sharp's ZM panels say HAKKO-ELEC, and
    # do not speak the JW dialect.
    Maker.SHARP: re.compile(r"sharp(?![a-z]).*"),
    # Only the plain name: a sister company's controllers need not share the S10mini's registers.
    Maker.HITACHI: re.compile(r"hitachi(\W+ltd\W*)?"),
    Maker.M_SYSTEM: re.compile(r"m[-_ ]?system(?![a-z]).*"),
}


def maker_of(vendor: str) -> Maker | None:
    """The maker behind a vendor name from a joining frame, a parameter read or a profile."""
    name = vendor.strip().casefold()
    return next((maker for maker, form in _VENDOR_NAMES.items() if form.fullmatch(name)), None)


def describe_uls_code(maker: Maker | None, code: int) -> str | None:
    """What the error code in ULS means. `code` may be the whole field."""
    return hitachi.ULS_CODES.get(code & ULS_CODE) if maker == Maker.HITACHI else None


def register_name(maker: Maker | None, address: int, in_words: bool) -> str | None:
    """The maker's name for the virtual address of a word block or a byte block."""
    if maker == Maker.SHARP:
        return sharp_addresses.register_name(address, in_words)
    if maker == Maker.HITACHI and in_words:  # the LQE000 serves no byte blocks
        return hitachi.register_name(address)
    return None


def describe_error_code(maker: Maker | None, response_tcd: int, code: int) -> str | None:
    """What the signed code in an error response means."""
    service = response_tcd - RESPONSE_OFFSET
    if maker == Maker.HITACHI and code == hitachi.ERROR_CODE:
        return hitachi.ERROR_CAUSES.get(service)
    if maker == Maker.M_SYSTEM and service in (Tcd.WORD_READ, Tcd.WORD_WRITE):
        return m_system.BLOCK_ERRORS.get(code)
    return None
