"""Captures in xz, bzip2 and zip files."""

import bz2
import lzma
import zipfile
from collections.abc import Iterator
from unittest.mock import patch

from analyzer.capture import conversion
from analyzer.flnet.ring_files import RingFiles
from analyzer.model.errors import InputError
from fuzz.checks import judge, refused
from fuzz.files import as_file, zipped
from fuzz.mutation import mutate_bytes
from fuzz.target import Target
from fuzz.targets import capture_files


def run(data: bytes) -> bool:
    try:
        with patch.object(conversion, "find_tool", return_value=None):
            items = list(RingFiles([as_file(data, "evidence")]))
    except InputError as error:
        return refused(error)
    judge(items, write_text=len(data) % 8 == 0)  # text is slow
    return True


def seeds() -> Iterator[bytes]:
    pcap, pcapng, gzipped, *_ = capture_files.seeds()
    yield from (lzma.compress(pcap, preset=0), bz2.compress(pcapng) + bz2.compress(pcapng))
    for method in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA):
        yield zipped({"a.pcap": pcap}, method)
    yield zipped({"記録/a": pcapng, "記録/b.pcap.gz": gzipped, "notes.txt": b"stopped at ten"})


TARGET = Target(run, seeds, mutate_bytes)
