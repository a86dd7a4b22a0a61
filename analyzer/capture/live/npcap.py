"""Npcap's administrator-only mode.

Windows then asks for permission once in each process that opens or lists an adapter, and after a
refusal again at every attempt. Npcap passes a refusal on as "no such device".
"""

import ctypes
import sys
from contextlib import suppress

from analyzer.capture.live.pcap_library import OPENING, find_library
from analyzer.model import InputError, Text

REMEDY = Text(
    "run the terminal as administrator, or install Npcap again without "
    "'Restrict Npcap driver's access to Administrators only'"
)

_LOOPBACK = rb"\Device\NPF_Loopback"
_SETTINGS = r"SYSTEM\CurrentControlSet\Services\npcap\Parameters"


def asks_for_permission() -> bool:
    if sys.platform == "win32":
        with suppress(ImportError, OSError):
            import winreg

            with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, _SETTINGS) as key:
                is_restricted = winreg.QueryValueEx(key, "AdminOnly")[0]
            return bool(is_restricted) and not ctypes.windll.shell32.IsUserAnAdmin()
    return False


def ask_once() -> None:
    """Before adapters are listed, where a refusal would bring one more question for each."""
    if asks_for_permission() and not _opens_loopback():
        raise refused()


def refused() -> InputError:
    return InputError(
        Text(
            "Npcap is restricted to administrators, and permission was not given: answer Yes "
            "when Windows asks; or {remedy}",
            remedy=REMEDY,
        )
    )


def _opens_loopback() -> bool:
    if (pcap := find_library()) is None:  # only its settings are left; opening an adapter says so
        return True
    error = ctypes.create_string_buffer(pcap.PCAP_ERRBUF_SIZE)
    with OPENING:
        handle = pcap.pcap_open_live(_LOOPBACK, 1, 0, 1, error)
    if handle:
        pcap.pcap_close(handle)
    return bool(handle)
