"""The exit statuses that scripts rely on."""

FAILED = 1
UNUSABLE = 2
INCONCLUSIVE = 3
INTERRUPTED = 130
