"""Which command wrote which file, so that running it again leaves no copies behind.

A pcap or a CSV has no room for a mark, and a mark would survive the user's edits. So the notes lie
in the user's cache folder. They hold no names. Without them, more files are kept, and none is lost.
"""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

_MOST_NOTES = 2000


def is_own(path: Path, command: str) -> bool:
    with suppress(OSError):
        return bool(command) and _note_on(path).read_bytes() == _state(path, command)
    return False


def remember(path: Path, command: str) -> None:
    with suppress(OSError):
        note = _note_on(path)
        note.parent.mkdir(parents=True, exist_ok=True)
        note.write_bytes(_state(path, command))
        if len(notes := list(note.parent.iterdir())) > _MOST_NOTES:
            for old in sorted(notes, key=os.path.getmtime)[: _MOST_NOTES // 2]:
                old.unlink()


def _note_on(path: Path) -> Path:
    from platformdirs import user_cache_path  # only a command that writes a file needs it

    name = hashlib.sha256(os.fsencode(os.path.normcase(path))).hexdigest()
    return user_cache_path("flnet", appauthor=False) / "outputs" / name


def _state(path: Path, command: str) -> bytes:
    facts = path.stat()
    return hashlib.sha256(os.fsencode(f"{command} {facts.st_size} {facts.st_mtime_ns}")).digest()
