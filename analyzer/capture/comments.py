"""Copies a capture as pcapng, adding packet comments. All else in a pcapng file stays."""

import io
import struct
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import BinaryIO

from analyzer.capture import pcapng
from analyzer.capture.files import CaptureFiles
from analyzer.capture.writer import PcapngWriter, drained
from analyzer.model import Packet

CommentsOf = Callable[[int], Sequence[str]]
"""Given a packet's number within its file; it is asked once a packet, in rising order."""

_SECTION_OPTIONS = 24
_UNKNOWN_SECTION_LENGTH = b"\xff" * 8
_MAX_COMMENT_BYTES = 4096
_MAX_SECTION_BYTES = 1024 * 1024
# An option for local use. Wireshark drops it on saving, so it marks a file that nobody has edited.
_MARK = 0x8F1E, b"flnet: an annotated copy"


def copy_with_comments(path: Path, out: BinaryIO, comments_of: CommentsOf, last: int) -> int:
    """Copies plain pcap or pcapng up to packet `last`. Returns how many comments found no place."""
    packets = (
        packet
        for item in CaptureFiles([path])
        if isinstance(item, list)
        for packet in item
        if packet[0] <= last
    )
    with path.open("rb") as source:
        if source.peek(4).startswith(pcapng.MAGIC):
            return _copy_pcapng(source, packets, out, comments_of)
    _copy_pcap(packets, out, comments_of)
    return 0


def is_annotated_copy(path: Path) -> bool:
    with path.open("rb") as source:
        head = source.read(_MAX_SECTION_BYTES)
    if not head.startswith(pcapng.MAGIC) or len(head) < _SECTION_OPTIONS:
        return False
    order = _byte_order(head)
    (size,) = struct.unpack_from(order + "I", head, 4)
    return _MARK in pcapng.options_in(head[_SECTION_OPTIONS : size - 4], order)


def _copy_pcap(packets: Iterator[Packet], out: BinaryIO, comments_of: CommentsOf) -> None:
    buffer = io.BytesIO()
    first = list(islice(packets, 1))
    writer = PcapngWriter(buffer, interfaces=[packet[2] for packet in first])
    _copy_pcapng(io.BytesIO(drained(buffer)), iter(()), out, comments_of)  # marks the header
    for number, time, _, data, wire_length, _ in chain(first, packets):
        writer.write(time, data, wire_length)
        out.write(_commented(drained(buffer), "<", comments_of(number)))


def _copy_pcapng(
    source: BinaryIO, packets: Iterator[Packet], out: BinaryIO, comments_of: CommentsOf
) -> int:
    """Our reader numbers the packets, and so decides where a damaged file ends."""
    packet = next(packets, None)
    unplaced = 0
    for offset, order, kind, block in _blocks(source):
        if kind == pcapng.SECTION:  # its length, if it states one, would no longer be true
            block = block[:16] + _UNKNOWN_SECTION_LENGTH + block[_SECTION_OPTIONS:]
            block = _with_options(block, order, _SECTION_OPTIONS, [_MARK])
        elif packet is not None and offset == packet[5]:
            comments = comments_of(packet[0])
            if kind in (pcapng.PACKET, pcapng.OLD_PACKET):
                block = _commented(block, order, comments)
            else:  # a simple packet block has no options
                unplaced += len(comments)
            packet = next(packets, None)
        elif kind in (pcapng.PACKET, pcapng.OLD_PACKET):
            break
        out.write(block)
    return unplaced


def _blocks(source: BinaryIO) -> Iterator[tuple[int, str, int, bytes]]:
    """Offset, byte order, type and bytes of each block, as far as they are whole."""
    order, offset = "<", 0
    while len(head := source.read(12)) == 12:
        if head.startswith(pcapng.MAGIC):
            order = _byte_order(head)
        kind, size = struct.unpack_from(order + "II", head)
        size += -size % 4
        if not len(head) <= size <= pcapng.MAX_BLOCK_BYTES:
            return
        block = head + source.read(size - len(head))
        if len(block) < size or block[-4:] != block[4:8]:
            return
        yield offset, order, kind, block
        offset += size


def _byte_order(section: bytes) -> str:
    return pcapng.BYTE_ORDERS.get(section[8:12], ">")


def _commented(block: bytes, order: str, comments: Sequence[str]) -> bytes:
    if not comments:
        return block
    (length,) = struct.unpack_from(order + "I", block, 20)
    texts = (text.encode(errors="replace")[:_MAX_COMMENT_BYTES] for text in comments)
    options = [(pcapng.COMMENT, text.decode(errors="ignore").encode()) for text in texts]
    return _with_options(block, order, pcapng.PACKET_HEADER_BYTES + length + -length % 4, options)


def _with_options(block: bytes, order: str, start: int, more: list[tuple[int, bytes]]) -> bytes:
    """`start` is where the block's options begin. One that it already has is not added again."""
    options = list(pcapng.options_in(block[start:-4], order))
    options += [option for option in more if option not in options]
    body = block[8:start] + b"".join(
        struct.pack(order + "HH", code, len(value)) + value + bytes(-len(value) % 4)
        for code, value in (*options, (0, b""))
    )
    size = struct.pack(order + "I", len(body) + 12)
    return block[:4] + size + body + size
