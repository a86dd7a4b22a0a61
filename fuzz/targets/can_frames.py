"""CAN frames on a DeviceNet bus: the decoder, `show`, the filter fields and the Scapy layers.

The first byte says how every identifier is used. Then each frame has its identifier in two bytes,
its length in one, and its data.
"""

import io
import json
from collections.abc import Iterator
from datetime import UTC
from random import Random

from analyzer.devicenet.fields.dissection import BusReader, CanDissection
from analyzer.devicenet.views.packets.tree import field_tree
from analyzer.filters.field import Context
from analyzer.model import Interface
from analyzer.protocols.fields import FILTER_FIELDS
from analyzer.protocols.packet_list import PacketRows, PacketText
from dissectors.can import ERROR, EXTENDED, REMOTE, SOCKETCAN, pack_can
from dissectors.devicenet.explicit import describe_exchange
from dissectors.devicenet.identifiers import BodyFormat, Usage
from dissectors.devicenet.layers import DeviceNet, dissect_message
from dissectors.language import translate
from fuzz.checks import assert_inside, assert_printable
from fuzz.mutation import mutate_bytes, rearrange
from fuzz.target import Target
from tests.dissectors.devicenet.frames import LINES, parse

_BUS = Interface(0, SOCKETCAN, "can0")
_FLAGS = {0x1D: EXTENDED, 0x1E: REMOTE, 0x1F: ERROR}
_EVERY_FIELD = PacketRows(list(FILTER_FIELDS.values()), None, UTC, True, lambda _: None)
_USUAL_FIELDS = PacketRows((), None, UTC, False, lambda _: None)


def run(data: bytes) -> bool:
    if not data:
        return False
    usage = Usage(
        bool(data[0] & 8), BodyFormat(data[0] % 8 % 5), bool(data[0] & 16), 1, data[0] > 127
    )
    reader, out = BusReader(), io.StringIO()
    reader.take_for_devicenet("can0", dict.fromkeys(range(0x800), usage))
    listing = PacketText(out, UTC, True, True, lambda _: None)
    for number, record in enumerate(_records(data), 1):
        can_id = int.from_bytes(record[:2]) & 0x7FF | _FLAGS.get(record[0] >> 3, 0)
        raw = pack_can(can_id, record[3:])
        packet = (number, 0, _BUS, raw, len(raw), 0)
        each = reader.read(packet)
        assert each is not None
        context = Context(dissection=each)
        listing.write(packet, context)
        json.dumps([rows.row(packet, context) for rows in (_EVERY_FIELD, _USUAL_FIELDS)])
        assert_inside(field_tree(each, UTC), len(raw))
        _check_layers(each)
    assert_printable(out.getvalue())
    _check_long_messages(data[1:], usage)
    return bool(out.getvalue())


def _check_layers(each: CanDissection) -> None:
    if each.clues:
        layer = DeviceNet(each.packet[3], clues=each.clues)
        assert_printable(layer.summary())
        layer.clear_cache()
        assert bytes(layer) == each.packet[3]


def _check_long_messages(data: bytes, usage: Usage) -> None:
    request, _, response = data.partition(b"\xff\xff")
    for is_ucmm in (False, True):
        found = describe_exchange(request, response, usage.body_format, is_ucmm)
        assert [translate(text) for text in found[:4]] == list(found[:4])
    if layer := dissect_message(request, usage.body_format):
        layer.clear_cache()
        assert bytes(layer) == request


def _records(data: bytes) -> list[bytes]:
    records, at = [], 1
    while at + 3 <= len(data):
        end = at + 3 + data[at + 2] % 9
        records.append(data[at:end])
        at = end
    return records


def seeds() -> Iterator[bytes]:
    frames = [parse(text) for text, _, _ in LINES]
    records = [can_id.to_bytes(2) + bytes([len(data)]) + data for can_id, data in frames]
    for at in range(0, len(records), 3):
        yield bytes([at % 32]) + b"".join(records[at : at + 4])
    yield bytes.fromhex("00 010101 ffff 81 6800 0c00 2a00 0102 0100 01000000 01 41")


def mutate(data: bytes, random: Random) -> bytes:
    if random.random() < 0.3 and (records := _records(data)):
        return data[:1] + b"".join(rearrange(records, random))
    return mutate_bytes(data, random)


TARGET = Target(run, seeds, mutate, max_bytes=80)
