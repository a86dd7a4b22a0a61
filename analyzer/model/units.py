"""All times are integer nanoseconds."""

MICROSECOND = 1_000
MILLISECOND = 1_000_000
SECOND = 1_000_000_000

END_OF_TIME = 2**63 - 1
"""Later than any timestamp that we accept (the year 2262)."""


def milliseconds(duration_ns: float) -> float:
    return duration_ns / MILLISECOND
