"""Saves packets as a capture file, with their times, interfaces and the capture's losses."""

import gzip
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import BinaryIO, TypeVar, cast

from analyzer.capture.drafts import Author, blaming, is_among, is_standard_output, replacing
from analyzer.capture.files import CaptureFiles
from analyzer.capture.sources import PathName
from analyzer.capture.writer import LINK_ETHERNET, PcapngWriter, PcapWriter
from analyzer.model import (
    MICROSECOND,
    SECOND,
    Drops,
    InputError,
    Interface,
    Packet,
    Text,
    Tick,
    counted,
)
from analyzer.model.system import is_terminal
from analyzer.version import __version__

_COMMENT = "Packets chosen from another capture. Frames that are missing here may have been sent."
_END_OF_PCAP_TIME = 2**32 * SECOND

LateNotices = Callable[[], Iterable[Drops | Tick]]
_MOST_LOSSES = 1000


def write_packets(
    packets: Iterable[Packet],
    path: PathName,
    inputs: Sequence[PathName] = (),
    notices: LateNotices = list,
    author: Author | None = None,
    remark: str = "",
) -> int:
    """Returns how many were written. An earlier file stays as it is until the new one is whole.

    The format is pcapng, or pcap for a name in `.pcap` or `.cap`; a further `.gz` compresses it.
    `-` is standard output. Raises `InputError` if `path` is one of `inputs` or cannot be written.
    `notices` is asked after the last packet. pcap cannot hold them, nor the `remark`, which opens
    each section's comment.
    """
    path, comment = Path(path), f"{remark} {_COMMENT}".lstrip()
    if is_standard_output(path):
        if is_terminal(sys.stdout):
            raise InputError(Text("a capture is binary; give a file name, or pipe it to a program"))
        return _Sections(sys.stdout.buffer, {}, comment).write_all(packets, notices)
    with blaming(path):
        refuse_input(path, inputs)
        with replacing(path, author) as draft:
            count, learned = _write_file(packets, notices, draft, path.name, {}, comment)
            if learned and draft != path:
                with replacing(draft) as tidier:
                    batches = (item for item in CaptureFiles([draft]) if isinstance(item, list))
                    again = chain.from_iterable(batches)
                    _write_file(again, notices, tidier, path.name, learned, comment)
    return count


def describe_saved(count: int, path: Path, has_losses: bool) -> Text:
    saved = counted(count, "1 packet was saved.", "{count:,} packets were saved.")
    if has_losses and is_pcap(path.name):
        return Text("{saved} pcap cannot hold the capture's drop counts; pcapng can.", saved=saved)
    return saved


def refuse_input(path: Path, inputs: Sequence[PathName]) -> None:
    if is_among(path, inputs):
        raise InputError(
            Text("{path} is the capture that is being read: choose another name", path=path)
        )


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


def _write_file(
    packets: Iterable[Packet],
    notices: LateNotices,
    path: Path,
    name: str,
    known: Mapping[int, Interface],
    comment: str,
) -> tuple[int, Mapping[int, Interface]]:
    """Also returns the interfaces, if knowing them from the start would make a tidier file."""
    with writing(path, name) as stream:
        if is_pcap(name):
            return _write_pcap(packets, stream), {}
        sections = _Sections(stream, known, comment)
        count = sections.write_all(packets, notices)
        return count, sections.first_seen if sections.guessed_wrong else {}


def _write_pcap(packets: Iterable[Packet], stream: BinaryIO) -> int:
    writer, first, tick_ns, count = None, (0, LINK_ETHERNET), 1, 0
    for _, time, interface, data, wire_length, _ in packets:
        if writer is None:
            first = interface.index, interface.link_type
            tick_ns = 1 if interface.resolution_ns % MICROSECOND else MICROSECOND
            writer = PcapWriter(stream, link_type=interface.link_type, tick_ns=tick_ns)
        if (interface.index, interface.link_type) != first:
            raise InputError(Text("pcap holds only one interface: end the name in .pcapng"))
        if time % tick_ns or time >= _END_OF_PCAP_TIME:
            raise InputError(Text("pcap cannot hold these times: end the name in .pcapng"))
        writer.write(time, data, wire_length)
        count += 1
    if writer is None:
        PcapWriter(stream)
    return count


class _Sections:
    """Keeps each interface's index, since that is part of a network's id.

    pcapng numbers interfaces in the order of their descriptions, so those below the first packet's
    must be guessed. A wrong guess, or a later file with other interfaces, starts a new section.
    """

    def __init__(self, stream: BinaryIO, known: Mapping[int, Interface], comment: str) -> None:
        self._stream, self._comment = stream, comment
        self._writer: PcapngWriter | None = None
        self._described: list[Interface] = []
        self.first_seen = dict(known)
        self.guessed_wrong = False

    def write_all(self, packets: Iterable[Packet], notices: LateNotices) -> int:
        count, current, writer = 0, None, None
        for _, time, interface, data, wire_length, _ in packets:
            if time % interface.resolution_ns:
                interface = replace(interface, resolution_ns=1)
            if writer is None or interface is not current:
                current, writer = interface, self._writer_for(interface)
            writer.write(time, data, wire_length, interface.index)
            count += 1
        writer = writer or self._start_section()
        for notice in notices():
            writer.write_notice(notice)
        return count

    def _writer_for(self, interface: Interface) -> PcapngWriter:
        index, described = interface.index, self._described
        if index < len(described) and described[index] != interface:
            self.guessed_wrong |= index not in self.first_seen
            described[index], self._writer = interface, None
        self.first_seen.setdefault(index, interface)
        while (at := len(described)) <= index:
            guess = self.first_seen.get(at) or replace(interface, index=at, name=None)
            described.append(interface if at == index else guess)
            if self._writer:
                self._writer.add_interface(described[at])
        return self._writer or self._start_section()

    def _start_section(self) -> PcapngWriter:
        self._writer = PcapngWriter(
            self._stream,
            comment=self._comment,
            application=f"flnet {__version__}",
            interfaces=self._described,
        )
        return self._writer


_Item = TypeVar("_Item")


class Notices:
    """Without its losses, a copy would blame nodes for frames that the capture dropped."""

    def __init__(self) -> None:
        self.losses: list[Drops] = []
        self._untimed: dict[int, int] = {}
        """By interface: the drops past the limit, which then count for the whole copy."""
        self._last_tick: Tick | None = None

    def add(self, item: object) -> None:
        if isinstance(item, Drops) and not item.count:
            return
        if isinstance(item, Tick):
            self._last_tick = item
        elif isinstance(item, Drops) and len(self.losses) < _MOST_LOSSES:
            self.losses.append(item)
        elif isinstance(item, Drops):
            self._untimed[item.interface] = self._untimed.get(item.interface, 0) + item.count

    def watch(self, items: Iterable[_Item]) -> Iterator[_Item]:
        for item in items:
            self.add(item)
            yield item

    def for_copy(self, is_filtered: bool) -> list[Drops | Tick]:
        """A filter may have left out the last frames, and then the ring would seem to have died."""
        ticks = [self._last_tick] if self._last_tick and not is_filtered else []
        return [*self.losses, *(Drops(*each) for each in self._untimed.items()), *ticks]
