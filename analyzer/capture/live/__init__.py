"""Network interfaces. Only `transmit` can send, and nothing else in this package imports it."""
