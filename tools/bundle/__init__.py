"""Builds the zip for an offline Windows laptop: `python -m tools.bundle OUT.zip`."""
