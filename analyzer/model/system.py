"""Where Windows differs: signals, sleep, terminals and the code page."""

import locale
import signal
import sys
import time
from typing import IO, Any

STOP_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, name)
]
_INTERRUPT_TICK_NS = 100


def awake_ns() -> int:
    """A steady clock that stands still while the computer sleeps."""
    if sys.platform == "win32":  # there, time.monotonic runs on
        import ctypes

        ticks = ctypes.c_uint64()
        ctypes.windll.kernel32.QueryUnbiasedInterruptTime(ctypes.byref(ticks))
        return ticks.value * _INTERRUPT_TICK_NS
    return time.monotonic_ns()


def is_terminal(stream: IO[Any] | None) -> bool:
    if stream is None or not stream.isatty():
        return False
    if sys.platform == "win32":  # there, isatty also holds for NUL and serial ports
        import ctypes
        import msvcrt

        try:
            handle = ctypes.c_void_p(msvcrt.get_osfhandle(stream.fileno()))
        except (OSError, ValueError):  # no file, as in IDLE: it has only its own word
            return True
        return bool(ctypes.windll.kernel32.GetConsoleMode(handle, ctypes.byref(ctypes.c_uint32())))
    return True


def decode_message(said: bytes) -> str:
    """Wireshark's tools write UTF-8. libpcap and Python use the system's code page."""
    try:
        return said.decode()
    except UnicodeError:
        return said.decode(locale.getencoding(), "replace")
