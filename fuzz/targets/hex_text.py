"""Bytes in hex, as pasted from a manual, a log or Wireshark."""

from collections.abc import Iterator

from analyzer.flnet.wireshark.pasted import pasted_items
from analyzer.model.errors import InputError
from analyzer.report.packet_list import hex_lines
from fuzz.checks import refused, show
from fuzz.mutation import text_mutator, text_of
from fuzz.samples import one_of_each_code
from fuzz.target import Target

_WORDS = ("0000", "0010", "0x0020:", "46 41 43 4e", "ff", "0x46,", "\\x41", "45", "|", "\n\n", "h")


def run(data: bytes) -> bool:
    try:
        items = pasted_items(text_of(data), lambda _: None)
    except InputError as error:
        return refused(error)
    show([packet for item in items if isinstance(item, list) for packet in item][:3])
    return True


def seeds() -> Iterator[bytes]:
    packet = min(one_of_each_code(), key=len)
    for start in (0, 14, 34, 42):
        data = packet[start:]
        forms = (data.hex(), data.hex(" "), data.hex(":"), "\n".join(hex_lines(data)))
        yield from (form.encode() for form in forms)
    yield ", ".join(f"0x{byte:02X}" for byte in packet).encode()
    yield "\n".join([*hex_lines(packet), "", *hex_lines(packet)]).encode()


TARGET = Target(run, seeds, text_mutator(_WORDS))
