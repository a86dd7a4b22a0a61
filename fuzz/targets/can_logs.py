"""candump's logs and screen output, ASC, TRC and BLF. The frames go no further than the reader."""

import io
import struct
import zlib
from collections.abc import Iterator
from contextlib import suppress
from random import Random

from analyzer.capture.formats import Reader, open_reader
from analyzer.capture.stream import DamageError
from analyzer.capture.writer import ItemWriter
from analyzer.model import END_OF_TIME, Drops, Gap, InputError, Item, Packet
from dissectors.can import find_can
from fuzz.checks import assert_printable, refused
from fuzz.mutation import mutate_bytes, text_mutator
from fuzz.target import Target

_LOGS = (
    "(1767225600.000100) can0 3C2#0102 R\n(1767225600.000200) can1 18FEF100#\n"
    "DROPCOUNT: dropped 2 CAN frames on 'any' socket (total drops 2)\n"
    "(1767225600.000300) can0 123#R2\n(1767225600.000400) can0 123##1AABB\n"
    "(1767225600.000500) can0 20000004#0001000000000000\n",
    " (000.000000)  can0  RX - -  3C2   [2]  01 02   '..'\n"
    " (000.000900)  can0  20000040   [8]  00 00 00 00 00 00 00 00   ERRORFRAME\n\tbus-off\n"
    " (000.000400)  can0  123   [1]  remote request\n",
    " (2026-01-01 09:00:00.000250)  can0  123  [02]  00000001`10000000\n  can0  123   [0]\n",
    "date 木 1 1 12:00:00.000 午前 2026\nbase hex  timestamps relative\n"
    "Begin Triggerblock Don Jan 1 00:00:00 2026\n 0.000000 Start of measurement\n"
    " 0,5 1 Poll Rx d 2 0A 1B Length = 1 ID = 1045\n 0.1 2 123x Tx r 3\n"
    " 0.1 1 ErrorFrame ECC: 10101010\n 0.1 CAN 1 Status:chip status busoff\n"
    " 0.1 CANFD 1 Rx 123 Name 1 0 1 1 AB 130 130 3000 0 0 0 0 0\nEnd TriggerBlock\n",
    "base dec  timestamps absolute\n 1.25 1 962 Rx d 2 16 255\n",
    ";   Start time: 01.01.2026 12:00:00.000\n 1) 21 03C2 2 01 02\n"
    " 2) 22 0004 4 ERROR 01 0A 07 09\n",
    ";$FILEVERSION=1.1\n;$STARTTIME=46023,5\n 1) 2.1 Rx 03C2 2 01 02\n 2) 2.2 Rx 0415 3 RTR\n"
    " 3) 2.3 Warng FFFFFFFF 4 00 00 00 08 BUSHEAVY\n",
    ";$FILEVERSION=2.1\n;$COLUMNS=N,O,T,B,I,d,R,L,D\n 1 2.100 FD 1 03C2 Rx - 2 01 02\n"
    " 2 2.200 ER 1 - Rx - 5 04 01 0A 07 09\n 3 2.300 ST 2 - Rx - 4 00 00 00 40\n",
)
_WORDS = ("#", "##", "R", "x", "(", ")", ";", "7FF", "800", "9999", "0001", "Rx", "ER", "dec", "pm")
_mutate_text = text_mutator(_WORDS)


class _Pipe(io.BytesIO):
    """In small pieces, lines are split, and others take the quick way than in a file."""

    def read1(self, size: int | None = -1, /) -> bytes:
        return super().read1(61)


def run(data: bytes) -> bool:
    try:
        reader = open_reader(io.BytesIO(data), "fuzz", 1)
    except InputError as error:
        return refused(error)
    packets = _checked(reader)
    for _, time, interface, frame, _, _ in packets:
        assert 0 <= time <= END_OF_TIME
        assert not data.isascii() or find_can(interface.link_type, frame)
    with suppress(InputError):  # a mixture of formats is judged by how much of it has arrived
        if type(piped := open_reader(_Pipe(data), "fuzz", 1)) is type(reader):
            assert [each[3] for each in _checked(piped)] == [each[3] for each in packets]
    return True


def _checked(reader: Reader) -> list[Packet]:
    items: list[Item] = []
    try:
        items.extend(reader)
    except DamageError as damage:
        assert_printable(str(damage.reason))
    copy, packets = ItemWriter(io.BytesIO()), []
    for item in items:
        if isinstance(item, list):
            assert item
            packets += item
            copy.write(item[-1])
        elif isinstance(item, Drops):
            assert_printable(str(item.reason) if isinstance(item, Gap) else "")
            copy.write_loss(item)
    assert [packet[0] for packet in packets] == sorted({packet[0] for packet in packets})
    return packets


def seeds() -> Iterator[bytes]:
    yield from (log.encode() for log in _LOGS)
    yield from (_LOGS[0].encode("utf-16"), _LOGS[3].encode("cp932"))
    objects = b"".join(
        struct.pack("<4sHHIII4xQ", b"LOBJ", 32, 1, 80, kind, 2, 1000)
        + struct.pack("<HBBI40s", 1, 0, 2, 0x3C2, b"\1\2")
        for kind in (1, 2, 73, 86, 91, 100, 101, 104, 125)
    )
    header = struct.pack("<4sI32x8H16x", b"LOGG", 72, 2026, 1, 4, 1, 0, 0, 0, 0)
    for method, packed in enumerate((objects, b"", zlib.compress(objects))):
        container = struct.pack("<4sHHIIH14x", b"LOBJ", 16, 1, 32 + len(packed), 10, method)
        yield header + (container + packed if packed else objects)


def mutate(data: bytes, random: Random) -> bytes:
    is_text = not data.startswith(b"LOGG") and random.random() < 0.9
    return (_mutate_text if is_text else mutate_bytes)(data, random)


TARGET = Target(run, seeds, mutate)
