"""Puts blocks together into common memory. It may ask `token` and `evidence`."""
