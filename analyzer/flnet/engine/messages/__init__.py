"""Follows messages, their numbers, ACKs and responses. It may ask `token` and `evidence`."""
