"""Tells a capture's format from its first bytes; the file name proves nothing."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple, Protocol

from analyzer.capture import pcap, pcapng
from analyzer.capture.stream import (
    COMPRESSIONS,
    HEAD_BYTES,
    DamageError,
    Readable,
    Window,
    open_window,
)
from analyzer.model import InputError, Item, Text


class Reader(Protocol):
    next_number: int

    def __iter__(self) -> Iterator[Item]: ...


_Opener = Callable[[Window, int], Reader]
"""It is given a window, and its first frame's number."""


def _readers() -> Iterator[tuple[_Opener, Callable[[bytes], bool]]]:
    """Each with its test of a file's first bytes."""
    yield pcapng.PcapngReader, lambda head: head.startswith(pcapng.MAGIC)
    yield pcap.PcapReader, lambda head: head[:4] in pcap.MAGICS
    from analyzer.capture.can_logs import asc, blf, candump, trc  # their patterns load slowly

    yield blf.BlfReader, blf.is_blf
    yield trc.TrcReader, trc.is_trc
    yield asc.AscReader, asc.is_asc
    yield candump.CandumpReader, candump.is_candump


ZIP_MAGIC = b"PK\x03\x04"
MAGIC_BYTES = HEAD_BYTES

_UNPACK = Text("unpack it first")
_UNPACK_OR_INSTALL = Text("unpack it first, or install Wireshark to have it unpacked as it is read")
_CONVERT = Text("install Wireshark to have it converted as it is read, or save it as pcapng")
_ASK = Text("give the .pcap or .pcapng file that the capture tool saved")
_ASK_FOR_A_LOG = Text(
    "{ask}, or a CAN log: candump's, Vector's ASC or BLF, or PEAK's TRC", ask=_ASK
)
_COPY_AS_BINARY = Text(
    "PowerShell's > and |, or a text-mode transfer, do this; save it again with -o or -w, "
    "or use the Command Prompt"
)


class _Format(NamedTuple):
    what: Text
    remedy: Text = _CONVERT


_NETMON = _Format(Text("a Microsoft Network Monitor capture"))
_TEXT = _Format(Text("text"), _ASK_FOR_A_LOG)
_UNKNOWN = _Format(
    Text("in an unknown format"), Text("if Wireshark opens it, save it there as pcapng")
)
_ZIP = _Format(Text("a ZIP archive or an Office document"), _UNPACK)
_EVENT_TRACE = _Format(
    Text("a Windows event trace (.etl)"),
    Text(
        "convert it to pcapng with 'pktmon etl2pcap FILE.etl', or, if netsh trace made it, with "
        "Microsoft's etl2pcapng"
    ),
)
_EXPORT = _Format(
    Text("a packet list or dissection that Wireshark exported (CSV, JSON, XML or text)"),
    Text("open the capture in Wireshark, and save it as pcapng with File > Save As"),
)
_EXPORT_START = re.compile(
    r'"No\."[,;]|No\.?[,;\t ]+Time|"?(?:frame|eth|ip|udp|flnet|_ws)\.[a-z]|Frame [0-9]+: [0-9]+ b'
    r"|[0-9]+ +[0-9]+\.[0-9]{6,9} "
    r'|\[\s*\{\s*"_(?:index|source)"|\{"index":\{"_index"|<\?xml.*?<p[ds]ml',
    re.DOTALL,
)
# pcapng's byte-order magic is ASCII. pcap's is not, so only the version after it survives.
_GARBLED_START = re.compile(
    rb"(?:\xef\xbb\xbf)?(?:[\r\n]{4,8}.{4,10}M<\+\x1a|[M?\x80-\xff][<?\x80-\xff]{1,11}\x02\0\x04\0)",
    re.DOTALL,
)
_FOREIGN_FORMATS = {
    ZIP_MAGIC: _ZIP,
    b"7z\xbc\xaf": _Format(Text("a 7-Zip archive"), _UNPACK),
    b"Rar!\x1a\x07": _Format(Text("a RAR archive"), _UNPACK),
    **dict.fromkeys(COMPRESSIONS, _Format(Text("compressed twice"), _UNPACK)),
    b"\x28\xb5\x2f\xfd": _Format(Text("compressed with Zstandard"), _UNPACK_OR_INSTALL),
    b"\x04\x22\x4d\x18": _Format(Text("compressed with LZ4"), _UNPACK_OR_INSTALL),
    b"snoop\0": _Format(Text("a snoop capture")),
    b"GMBU": _NETMON,
    b"RTSS": _NETMON,
    b"XCP\0": _Format(Text("a NetXray or Sniffer capture")),
    b"TRSNIFF data": _Format(Text("a DOS Sniffer capture")),
    b"ObserverPktBuffer": _Format(Text("a Viavi Observer capture")),
    b"\x7fver": _Format(Text("an OmniPeek or EtherPeek capture")),
    b"\x05VNF": _Format(Text("a Visual Networks capture")),
    b"\xaa\xaa\xaa\xaa": _Format(Text("an InfoVista 5View capture")),
    b"\x01\x10\x4c\x00": _Format(Text("a Novell LANalyzer capture")),
    b"TR\0d\0\0\0\0": _Format(Text("an HP-UX nettl trace")),
    b"iptrace ": _Format(Text("an AIX iptrace capture")),
    b"+---------+---": _Format(Text("a K12 text capture")),
    b"%PDF": _Format(Text("a PDF document"), _ASK),
    b"\x89PNG": _Format(Text("a picture"), _ASK),
    b"\xff\xd8\xff": _Format(Text("a picture"), _ASK),
    b"\xff\xfe": _Format(Text("UTF-16 text"), _COPY_AS_BINARY),
    b"\r\n\r\r": _Format(Text("a pcapng file with changed line ends"), _COPY_AS_BINARY),
}
_ERF_TYPES = frozenset({2, 11, 16, 20, 27})  # Ethernet, and the metadata that may open a file


class ForeignFormatError(InputError):
    """None of ours, though Wireshark may read it."""

    def __init__(self, name: str, window: Window) -> None:
        self._name, self._format = name, _recognise(window.data, name)
        self.window = window
        self.is_zip = self._format is _ZIP
        self.is_capture = self._format.remedy in (_CONVERT, _UNPACK_OR_INSTALL)
        self.may_be_capture = self.is_capture or self._format in (_TEXT, _UNKNOWN)
        super().__init__(self._describe(self._format.remedy))

    def __reduce__(self) -> tuple[type[InputError], tuple[Text]]:
        return InputError, (self.text,)  # an open stream cannot go to another process

    def despite_wireshark(self, cause: str) -> InputError:
        """The error once editcap has failed too."""
        if self._format is _UNKNOWN:
            return InputError(self._describe(Text("Wireshark cannot read it either")))
        if not self.is_capture:
            return InputError(self.text)
        return InputError(
            self._describe(Text("Wireshark's editcap cannot convert it: {cause}", cause=cause))
        )

    def _describe(self, remedy: Text) -> Text:
        return Text(
            "{name} is not a pcap or pcapng capture: it is {what}; {remedy}",
            name=self._name,
            what=self._format.what,
            remedy=remedy,
        )


def open_reader(stream: Readable, name: str, first_number: int) -> Reader:
    """A reader for the stream, or an `InputError` that says what the stream is instead."""
    return reader_for(open_capture(stream, name), name, first_number)


def open_capture(stream: Readable, name: str, compression: str | None = None) -> Window:
    """A window at the start of what one of our readers reads."""
    try:
        window = open_window(stream, compression)
        magic = window.peek(4)
        # A pipe brings a log line by line, so wait for no more of it than is needed.
        while not (is_ours := _is_ours(window.data)) and _may_become_a_log(window):
            pass
    except DamageError as damage:
        raise unreadable(name, damage) from None
    if not magic:
        raise InputError(Text("{name} is empty (0 bytes): nothing was saved into it", name=name))
    if is_ours:
        return window
    raise ForeignFormatError(name, window)


def _is_ours(head: bytes) -> bool:
    return any(recognises(head) for _, recognises in _readers())


def _may_become_a_log(window: Window) -> bool:
    """Reads on, if so."""
    from analyzer.capture.can_logs.text import head_of

    size = len(window.data)
    return size < HEAD_BYTES and bool(head_of(window.data)) and window.fill(size + 1)


def reader_for(window: Window, name: str, first_number: int) -> Reader:
    try:
        window.peek(4)
        reader = next(each for each, recognises in _readers() if recognises(window.data))
        return reader(window, first_number)
    except DamageError as damage:
        raise unreadable(name, damage) from None


def unreadable(name: str, damage: DamageError) -> InputError:
    return InputError(Text("{name} cannot be read: {reason}", name=name, reason=damage.reason))


def looks_like_capture(magic: bytes) -> bool:
    """Judged by a file's first `MAGIC_BYTES`."""
    if magic.startswith(tuple(COMPRESSIONS)) or _is_ours(magic):
        return True
    return len(magic) >= 4 and any(
        known.startswith(magic[: len(known)]) and form.remedy in (_CONVERT, _UNPACK_OR_INSTALL)
        for known, form in _FOREIGN_FORMATS.items()
        if not known.startswith(b"+")  # a table in a text file begins alike
    )


def holds_capture(stream: Readable, name: str, compression: str | None) -> bool:
    """Ours, or one for Wireshark to convert. Raises `InputError` if it cannot be read."""
    try:
        open_capture(stream, name, compression)
    except ForeignFormatError as foreign:
        return foreign.is_capture
    return True


def _recognise(data: bytes, name: str) -> _Format:
    encoding = "utf-16" if data.startswith(b"\xff\xfe") else "utf-8-sig"  # PowerShell's, or any
    if _EXPORT_START.match(data[:1024].decode(encoding, "ignore").lstrip()):
        return _EXPORT
    for magic, form in _FOREIGN_FORMATS.items():
        if data.startswith(magic):
            return form
    if _GARBLED_START.match(data):
        return _Format(Text("a capture that was treated as text"), _COPY_AS_BINARY)
    if data[257:262] == b"ustar":
        return _Format(Text("a tar archive"), _UNPACK)
    if all(byte >= 0x20 or byte in b"\t\r\n" for byte in data[:512]):
        return _TEXT
    if name.lower().endswith(".etl") or _is_event_trace(data):
        return _EVENT_TRACE
    return _Format(Text("an Endace ERF capture")) if _is_erf(data) else _UNKNOWN


def _is_event_trace(data: bytes) -> bool:
    """It has no magic number: a buffer of whole kilobytes, and in it a system event's header."""
    size = int.from_bytes(data[:4], "little")
    return size > 0 and not size % 1024 and data[72:76] in (b"\2\0\1\xc0", b"\2\0\2\xc0")


def _is_erf(data: bytes) -> bool:
    """It has no magic number, so look for two records in a row."""
    second = int.from_bytes(data[10:12])
    return 16 < second <= len(data) - 16 and {data[8] & 0x7F, data[second + 8] & 0x7F} <= _ERF_TYPES
