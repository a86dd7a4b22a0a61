"""Virtual time: nanoseconds since the scenario began."""

from analyzer.model.units import SECOND

EPOCH_NS = 1_736_154_000 * SECOND
"""Where virtual time 0 lies in a capture: 2025-01-06 09:00:00 UTC."""


def nanoseconds(seconds: float) -> int:
    return round(seconds * SECOND)
