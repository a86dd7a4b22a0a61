"""Something that lasted."""

from dataclasses import dataclass


@dataclass(slots=True, eq=False)
class Episode:
    """It is announced as it is recognised, and gets its end later."""

    kind: str
    network: str
    node: int | None
    first_frame: int
    start_ns: int
    last_frame: int | None = None
    end_ns: int | None = None
    """None while it lasts."""
