"""The exit statuses that scripts rely on."""

FAILED = 1
UNUSABLE = 2
INTERRUPTED = 130
