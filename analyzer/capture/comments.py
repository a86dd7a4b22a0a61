"""Copies a capture as pcapng, adding packet comments. All else in a pcapng file stays."""

import io
import struct
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import BinaryIO

from analyzer.capture import pcapng
from analyzer.capture.files import CaptureFiles
from analyzer.capture.writer import ItemWriter, drained
from analyzer.model import Drops, Item, Packet, commented

CommentsOf = Callable[[int], Sequence[str]]
"""Given a packet's number within its file; it is asked once a packet, in rising order."""

_SECTION_OPTIONS = 24
_UNKNOWN_SECTION_LENGTH = b"\xff" * 8
_MAX_COMMENT_BYTES = 4096
_MAX_SECTION_BYTES = 1024 * 1024
# An option for local use. Wireshark drops it on saving, so it marks a file that nobody has edited.
_MARK = 0x8F1E, b"flnet: an annotated copy"


def copy_with_comments(path: Path, out: BinaryIO, comments_of: CommentsOf, last: int) -> int:
    """Copies a plain file up to packet `last`. Returns how many comments found no place."""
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
    _convert(CaptureFiles([path]), out, comments_of, last)
    return 0


def is_annotated_copy(path: Path) -> bool:
    with path.open("rb") as source:
        head = source.read(_MAX_SECTION_BYTES)
    if not head.startswith(pcapng.MAGIC) or len(head) < _SECTION_OPTIONS:
        return False
    order = _byte_order(head)
    (size,) = struct.unpack_from(order + "I", head, 4)
    return _MARK in pcapng.options_in(head[_SECTION_OPTIONS : size - 4], order)


def _convert(items: Iterable[Item], out: BinaryIO, comments_of: CommentsOf, last: int) -> None:
    buffer = io.BytesIO()
    writer = ItemWriter(buffer, keeps_resolution=True)
    has_header = False

    def pass_on() -> None:
        nonlocal has_header
        data = drained(buffer)
        if data and not has_header:
            size, has_header = int.from_bytes(data[4:8], "little"), True
            data = _marked(data[:size], "<") + data[size:]
        out.write(data)

    for item in items:
        if isinstance(item, Drops):
            writer.write_loss(item)
        elif isinstance(item, list):
            for number, time, interface, data, wire_length, offset in item:
                if number <= last:
                    data = commented(data, tuple(map(_shortened, comments_of(number))))
                    writer.write((number, time, interface, data, wire_length, offset))
        pass_on()
    writer.finish()
    pass_on()


def _copy_pcapng(
    source: BinaryIO, packets: Iterator[Packet], out: BinaryIO, comments_of: CommentsOf
) -> int:
    """Our reader numbers the packets, and so decides where a damaged file ends."""
    packet = next(packets, None)
    unplaced = 0
    for offset, order, kind, block in _blocks(source):
        if kind == pcapng.SECTION:
            block = _marked(block, order)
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


def _marked(section: bytes, order: str) -> bytes:
    """Its length, if it states one, would no longer be true."""
    section = section[:16] + _UNKNOWN_SECTION_LENGTH + section[_SECTION_OPTIONS:]
    return _with_options(section, order, _SECTION_OPTIONS, [_MARK])


def _shortened(comment: str) -> str:
    return comment.encode(errors="replace")[:_MAX_COMMENT_BYTES].decode(errors="ignore")


def _commented(block: bytes, order: str, comments: Sequence[str]) -> bytes:
    if not comments:
        return block
    (length,) = struct.unpack_from(order + "I", block, 20)
    options = [(pcapng.COMMENT, _shortened(text).encode()) for text in comments]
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
