import pytest
from scapy.config import conf
from scapy.layers.can import CAN, CANFD
from scapy.layers.l2 import CookedLinux
from scapy.utils import rdpcap, wrpcap

from dissectors.can import EXTENDED, REMOTE, SOCKETCAN, pack_can
from dissectors.devicenet import layers, table
from dissectors.devicenet.frame import decode_frame
from dissectors.devicenet.identifiers import BodyFormat, Usage
from dissectors.devicenet.layers import DeviceNet, DeviceNetHeader, DeviceNetService
from dissectors.devicenet.layers.parts import layer_for
from tests.dissectors.devicenet.frames import LINES, parse


@pytest.mark.parametrize(("text", "clues", "line"), LINES, ids=[each[0] for each in LINES])
def test_scapy_agrees_with_the_plain_decoder_and_rebuilds(text, clues, line):
    raw = pack_can(*parse(text))
    packet, frame = DeviceNet(raw, clues=clues), decode_frame(*parse(text), clues)
    items = [*frame.items, *(frame.body.items if frame.body and not frame.is_fragment else ())]
    plain = {item.field.name: item.value for item in items}
    read = {
        name: getattr(layer, name)
        for layer in packet.payload.iterpayloads()
        for name in layer.fields
    }
    if not frame.is_short:
        in_path = ("class_id", "instance", "attribute") if "path" in plain else ()
        assert read == {name: value for name, value in plain.items() if name not in in_path}
    assert packet.copy().summary().endswith(line.encode("unicode_escape").decode())
    packet.clear_cache()
    assert bytes(packet) == raw


def test_each_layout_of_the_table_has_a_layer():
    for layout in table.LAYOUTS:
        assert [field.name for field in layer_for(layout).fields_desc] == [f.name for f in layout]


def _request(path):
    return (
        DeviceNet(identifier=0x42C)
        / DeviceNetHeader(peer=1)
        / DeviceNetService(service="set")
        / path
    )


def test_building():
    path = layers.DeviceNetPath16x8(class_id="identity", instance=1)
    built = _request(path / layers.DeviceNetAttribute(attribute=7))
    assert bytes(built / layers.attribute_value(product_name="A")) == pack_can(
        *parse("42C#0110010001070141")
    )
    assert built.summary() == "DeviceNet 1 > 5 set request, identity 1, product name"
    assert _request(layers.DeviceNetCipPath(path=b"\x20\1\x24\1")).to_can().data[2] == 4
    answer = DeviceNet(identifier=0x42B) / DeviceNetHeader(peer=1)
    ack = answer / layers.DeviceNetFragment(fragment_count=2) / layers.DeviceNetAck()
    assert ack.to_can().data.hex() == "81c200"
    refusal = answer / DeviceNetService() / layers.DeviceNetError(general_status="read-only")
    assert refusal.to_can().data.hex() == "01940e00"
    assert refusal.answers(built)
    assert not built.answers(refusal)
    with pytest.raises(ValueError, match="no code named 'gte'"):
        DeviceNetService(service="gte")


def test_what_a_frame_cannot_show_is_given():
    usage = Usage(is_explicit=True, body_format=BodyFormat.CLASS_16_INSTANCE_16)
    request = DeviceNet.from_can(CAN(identifier=0x681, data=bytes.fromhex("050e0500020009")), usage)
    response = DeviceNet.from_can(CAN(identifier=0x645, data=b"\1\x8e\x50\0"), usage, request)
    assert (request.class_id, request.instance, response.epr) == (5, 2, 80)
    assert layers.dissect_message(bytes.fromhex("100502095000")).epr == 80


def test_padding_and_other_frames():
    assert bytes(DeviceNet(pack_can(0x3C5, b"\7") + bytes(7)).payload) == b"\7"
    for can_id in (0x42C | EXTENDED, 0x42C | REMOTE, 0x7F0):
        assert type(DeviceNet(pack_can(can_id, b""))) is CAN
    assert type(DeviceNet(pack_can(0x42C, b"\1", is_fd=True))) is CANFD


def test_captures_are_read_as_devicenet_only_when_asked(tmp_path, monkeypatch):
    monkeypatch.setitem(conf.l2types.num2layer, SOCKETCAN, CAN)
    monkeypatch.setattr(CookedLinux, "payload_guess", CookedLinux.payload_guess)
    packet = DeviceNet(identifier=0x42F) / layers.DeviceNetAddressCheck(vendor=104)
    path = str(tmp_path / "bus.pcap")
    wrpcap(path, [packet])
    assert type(rdpcap(path)[0]) is CAN
    layers.bind_to_can()
    (read,) = rdpcap(path)
    assert (read[CAN].identifier, read.vendor) == (0x42F, 104)
    assert CookedLinux(bytes(CookedLinux() / packet)).vendor == 104
