"""One message: its body in every maker's dialect, and its Scapy layers."""

from collections.abc import Iterator
from random import Random

from analyzer.report.packet_list import tree_lines
from dissectors.flnet.describe import describe_message
from dissectors.flnet.dialects import Maker, sharp_link
from dissectors.flnet.header import HEADER_SIZE, MAGIC, decode_header, encode_header
from dissectors.flnet.layers import FLnet
from dissectors.flnet.services import Misfit, decode_body
from fuzz.checks import assert_inside, assert_printable
from fuzz.mutation import mutate_bytes
from fuzz.samples import messages
from fuzz.target import Target
from fuzz.targets.frames import with_another_value

_SHARP_FIELDS = bytes([0, 0, 1, 0, 2, 0, 7, 7])


def run(data: bytes) -> bool:
    if len(data) < HEADER_SIZE:
        return False
    header, body = decode_header(data), data[HEADER_SIZE:]
    for maker in (None, *Maker):
        details = describe_message(header, body, maker).details
        assert_printable("\n".join(tree_lines(details)))
        assert_inside(details, len(body))
    layer = FLnet(MAGIC + data[len(MAGIC) :])
    assert layer.summary()
    assert bytes(layer)[len(MAGIC) :] == data[len(MAGIC) :]
    return not isinstance(decode_body(header, body), Misfit)


def seeds() -> Iterator[bytes]:
    found = list(messages())
    yield from (encode_header(header) + body for header, body in found)
    for code in sharp_link.COMMANDS:
        for tcd, start in ((sharp_link.COMMAND_TCD, b"G\0"), (sharp_link.RESPONSE_TCD, b"E\0")):
            body = bytes(sharp_link.LINK_HEADER_SIZE) + start + bytes([code]) + _SHARP_FIELDS
            size = HEADER_SIZE + len(body)
            yield encode_header(found[0][0]._replace(tcd=tcd, tfl=size, bsize=size)) + body


def mutate(data: bytes, random: Random) -> bytes:
    if len(data) < HEADER_SIZE or random.random() < 0.3:
        return with_another_value(data, 0, random)
    body = mutate_bytes(data[HEADER_SIZE:], random)[:2000]
    size = HEADER_SIZE + len(body)
    return encode_header(decode_header(data)._replace(tfl=size, bsize=size)) + body


TARGET = Target(run, seeds, mutate, max_bytes=1200)
