"""Bytes to meaning and back. No I/O, no clock, and no memory of earlier frames."""
