"""For the parsers that take a path."""

import io
import tempfile
import zipfile
from functools import cache
from pathlib import Path


@cache
def _folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="flnet-fuzz-")


def as_file(data: bytes, name: str) -> Path:
    path = Path(_folder().name, name)
    path.write_bytes(data)
    return path


def as_users_save(text: str) -> list[bytes]:
    """A sheet or a scenario, in the encodings and with the separators that editors choose."""
    windows = text.replace("\n", "\r\n")
    return [
        text.encode(),
        windows.encode("utf-8-sig"),
        windows.encode("cp932", "replace"),
        windows.replace(",", ";").encode("cp1252", "replace"),
        windows.replace(",", "\t").encode("utf-16"),
    ]


def zipped(members: dict[str, bytes], method: int = zipfile.ZIP_STORED) -> bytes:
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, method)
    return stream.getvalue()
