"""What the name of a capture file to be written asks for."""

import gzip
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, cast


def is_pcap(name: str) -> bool:
    return name.lower().removesuffix(".gz").endswith((".pcap", ".cap"))


@contextmanager
def writing(draft: Path, name: str) -> Iterator[BinaryIO]:
    """Compressed, if the final name ends in `.gz`. The same packets give the same bytes."""
    with draft.open("wb") as stream:
        if name.lower().endswith(".gz"):
            with gzip.GzipFile("", "wb", 6, stream, mtime=0) as compressed:
                yield cast(BinaryIO, compressed)
        else:
            yield stream
