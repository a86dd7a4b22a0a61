"""The records that a description is made of."""

from dataclasses import dataclass

from dissectors.tree import Detail, data_details
from dissectors.wording import amount_and_preview


@dataclass(frozen=True)
class Description:
    """Any of its texts may hold control characters from the wire: escape them before printing."""

    service: str
    """English, since scripts read it; `translate` it for a person."""
    summary: str
    details: tuple[Detail, ...] = ()


Contents = tuple[str, tuple[Detail, ...]]
"""A summary and its details."""


def plain_data(service: str, data: bytes) -> Description:
    return Description(service, amount_and_preview(data), data_details(data))
