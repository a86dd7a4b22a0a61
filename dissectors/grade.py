"""How well we know a protocol fact."""

from enum import StrEnum


class Grade(StrEnum):
    DOCUMENTED = "documented"
    """Stated in a maker's manual."""

    UNCONFIRMED = "unconfirmed"
    """From one unofficial source, or from sources that disagree. It never fails a device."""
