"""Wireshark's command-line tools: where they are, and what their words mean."""

import os
import re
import shutil
import sys
from datetime import datetime
from pathlib import Path

from analyzer.model import SECOND, Text
from analyzer.model.system import decode_message

INSTALL_WIRESHARK = (
    Text("install Wireshark (on Debian or Ubuntu: apt install tshark)")
    if sys.platform == "linux"
    else Text("install Wireshark")
)

_WINDOWS_ROOTS = ("ProgramW6432", "ProgramFiles", "ProgramFiles(x86)")
_MACOS_FOLDER = "/Applications/Wireshark.app/Contents/MacOS"


def find_tool(name: str) -> str | None:
    """The installers for Windows and macOS leave them off the PATH."""
    folders = [Path(folder) for folder in os.get_exec_path() if folder]
    folders += [
        Path(os.environ[root], "Wireshark") for root in _WINDOWS_ROOTS if root in os.environ
    ]
    if sys.platform == "darwin":
        folders.append(Path(_MACOS_FOLDER))
    # Given a bare name, Windows would look in the current folder first: that of the captures.
    file = f"{name}.exe" if sys.platform == "win32" else name
    paths = (str(folder.absolute() / file) for folder in folders)
    return next(filter(None, map(shutil.which, paths)), None)


def epoch_ns(shown: str) -> int | None:
    """tshark's `frame.time_epoch`: seconds, or in later versions an ISO date."""
    match = re.fullmatch(r"(\d+|[\d-]+T[\d:]+)(?:\.(\d{1,9}))?(Z|[+-][\d:]+)?", shown)
    if match is None:
        return None
    whole, fraction, zone = match.groups(default="")
    seconds = whole if whole.isdigit() else datetime.fromisoformat(whole + zone).timestamp()
    return int(seconds) * SECOND + int(fraction.ljust(9, "0"))


def complaint(stderr: bytes) -> str:
    """What a tool said, in one line, without its name and its warning about root."""
    lines = decode_message(stderr).splitlines()
    said = " ".join(line.strip() for line in lines if not line.startswith("Running as user"))
    return said.removeprefix("editcap: ").removeprefix("tshark: ").strip().rstrip(".")[:300]
