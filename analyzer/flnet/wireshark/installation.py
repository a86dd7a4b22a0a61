"""Puts the plug-in in Wireshark's personal folder, and takes it out again."""

import os
import sys
from pathlib import Path

from analyzer.capture.drafts import blaming, replacing
from analyzer.flnet.wireshark.plugin import plugin_source
from analyzer.model import InputError, Text, system_cause

_FILE_NAME = "flnet.lua"
_SIGNATURE = b"-- FL-net (OPCN-2) for Wireshark, from flnet-analyzer."
_MAX_PLUGIN_BYTES = 1024 * 1024


def personal_folder(platform: str = sys.platform) -> Path:
    """What Wireshark calls "Personal Lua Plugins". macOS has it where Linux does."""
    if platform != "win32":
        return Path.home() / ".local/lib/wireshark/plugins"
    for variable in ("WIRESHARK_CONFIG_DIR", "WIRESHARK_APPDATA"):  # the second: portable builds
        if os.environ.get(variable):
            return Path(os.environ[variable], "plugins")
    return Path(os.environ.get("APPDATA") or Path.home() / "AppData/Roaming", "Wireshark/plugins")


def installed_path() -> Path:
    return personal_folder() / _FILE_NAME


def is_outdated() -> bool:
    """Whether an installed plug-in differs from the one that this version makes."""
    try:
        installed = _read(installed_path())
    except OSError:
        return False
    return installed.startswith(_SIGNATURE) and installed != plugin_source().encode()


def install() -> Path:
    path = installed_path()
    with blaming(path):
        _refuse_foreign(path)
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as draft:
            draft.write_bytes(plugin_source().encode())
    return path


def uninstall() -> Path | None:
    """The file that was removed; None if there was none."""
    path = installed_path()
    if not os.path.lexists(path):
        return None
    try:
        _refuse_foreign(path)
        path.unlink()
    except OSError as error:
        raise InputError(
            Text("cannot remove {path}: {cause}", path=path, cause=system_cause(error))
        ) from None
    return path


def _refuse_foreign(path: Path) -> None:
    if os.path.lexists(path) and not (path.is_file() and _read(path).startswith(_SIGNATURE)):
        raise InputError(
            Text("{path} is not our plug-in, so it stays: move it away yourself", path=path)
        )


def _read(path: Path) -> bytes:
    """A browser or an editor on Windows may have changed the line ends of a copy."""
    with path.open("rb") as file:
        return file.read(_MAX_PLUGIN_BYTES).removeprefix(b"\xef\xbb\xbf").replace(b"\r\n", b"\n")
