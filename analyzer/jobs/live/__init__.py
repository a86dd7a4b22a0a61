"""Packets that are still arriving, from an interface or a pipe. Nothing here transmits."""
