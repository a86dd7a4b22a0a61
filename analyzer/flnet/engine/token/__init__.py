"""Follows the token, its timeouts and its silences. It tells `membership` of each turn."""
