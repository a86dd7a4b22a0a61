"""Reads what frames say about each unconfirmed fact. Nothing that it writes may be process data."""
