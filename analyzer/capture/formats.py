"""Tells a capture's format from its first bytes; the file name proves nothing."""

from analyzer.capture import pcap, pcapng
from analyzer.capture.stream import GZIP_MAGIC, DamageError, Readable, open_window
from analyzer.model.errors import InputError
from analyzer.model.text import Text

Reader = pcap.PcapReader | pcapng.PcapngReader

_UNPACK = Text("unpack it first")
_CONVERT = Text("open it in Wireshark and save it as pcapng")
_ASK = Text("give the .pcap or .pcapng file that the capture tool saved")
_COPY_AS_BINARY = Text("a redirect in PowerShell or a text-mode transfer does this; save it again")

_FOREIGN_FORMATS: dict[bytes, tuple[Text, Text]] = {
    b"PK\x03\x04": (Text("a ZIP archive or an Office document"), _UNPACK),
    b"7z\xbc\xaf": (Text("a 7-Zip archive"), _UNPACK),
    GZIP_MAGIC: (Text("compressed twice with gzip"), _UNPACK),
    b"\xfd7zXZ": (Text("compressed with xz"), _UNPACK),
    b"BZh": (Text("compressed with bzip2"), _UNPACK),
    b"\x28\xb5\x2f\xfd": (Text("compressed with Zstandard"), _UNPACK),
    b"\x04\x22\x4d\x18": (Text("compressed with LZ4"), _UNPACK),
    b"snoop\0": (Text("a snoop capture"), _CONVERT),
    b"GMBU": (Text("a Microsoft Network Monitor capture"), _CONVERT),
    b"RTSS": (Text("a Microsoft Network Monitor capture"), _CONVERT),
    b"XCP\0": (Text("a NetXray or Sniffer capture"), _CONVERT),
    b"%PDF": (Text("a PDF document"), _ASK),
    b"\x89PNG": (Text("a picture"), _ASK),
    b"\xff\xd8\xff": (Text("a picture"), _ASK),
    b"\xff\xfe": (Text("UTF-16 text"), _COPY_AS_BINARY),
    b"\r\n\r\r": (Text("a pcapng file with changed line ends"), _COPY_AS_BINARY),
}


def open_reader(stream: Readable, name: str, first_number: int) -> Reader:
    """A reader for the stream, or an `InputError` that says what the stream is instead."""
    try:
        window = open_window(stream)
        magic = window.peek(4)
        if magic in pcap.MAGICS:
            return pcap.PcapReader(window, first_number)
        if magic == pcapng.MAGIC:
            return pcapng.PcapngReader(window, first_number)
        raise InputError(_describe_foreign(name, window.data[:512]))
    except DamageError as damage:
        raise InputError(
            Text("{name} cannot be read: {reason}", name=name, reason=damage.reason)
        ) from None


def looks_like_capture(magic: bytes) -> bool:
    return magic in pcap.MAGICS or magic == pcapng.MAGIC or magic.startswith(GZIP_MAGIC)


def _describe_foreign(name: str, head: bytes) -> Text:
    if not head:
        return Text("{name} is empty (0 bytes): nothing was saved into it", name=name)
    what, remedy = _recognise(head)
    return Text(
        "{name} is not a pcap or pcapng capture: it is {what}; {remedy}",
        name=name,
        what=what,
        remedy=remedy,
    )


def _recognise(head: bytes) -> tuple[Text, Text]:
    for magic, description in _FOREIGN_FORMATS.items():
        if head.startswith(magic):
            return description
    if head[257:262] == b"ustar":
        return Text("a tar archive"), _UNPACK
    if all(byte >= 0x20 or byte in b"\t\r\n" for byte in head):
        return Text("text"), _ASK
    return Text("in an unknown format"), Text("if Wireshark opens it, save it there as pcapng")
