"""Packets in, occurrences and findings out. It owns no socket, file or clock."""
