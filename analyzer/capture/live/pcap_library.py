"""Npcap or libpcap, through Scapy's binding of it."""

import threading
from typing import Any

OPENING = threading.Lock()
"""Held while it opens adapters: an administrator-only Npcap gets all handles through one pipe."""


def find_library() -> Any:
    """None if it is not installed."""
    try:
        from scapy.libs import winpcapy
    except OSError:
        return None
    return winpcapy
