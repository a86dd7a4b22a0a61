import socket
import sys

import pytest

from analyzer.capture.live.canbus import links
from analyzer.capture.live.canbus.links import CanLink, can_links
from analyzer.capture.live.canbus.naming import find_can_adapter
from tests.can_adapters import link_message


@pytest.fixture
def kernel(monkeypatch):
    messages = [link_message("eth0", "veth", hardware=1)]
    monkeypatch.setattr(links, "_ask_for_links", lambda: messages)
    return messages


@pytest.mark.skipif(sys.platform != "linux", reason="needs netlink")
def test_the_kernels_own_answer_is_understood(monkeypatch):
    monkeypatch.setattr(links, "_HARDWARE_CAN", 772)  # loopback stands in
    assert [(link.name, link.is_silent) for link in can_links().values()] == [("lo", False)]
    assert len(list(links._ask_for_links())) == len(socket.if_nameindex())


@pytest.mark.parametrize(
    ("settings", "bitrate", "is_silent"),
    [
        ({"mode": 0x12}, 250_000, True),
        ({"mode": 0x11}, 250_000, False),
        ({"bitrate": 0xFFFF_FFFF}, None, False),
        ({"kind": ""}, None, False),
        ({"kind": "vcan", "mode": 0}, None, True),
    ],
)
def test_a_link_is_silent_only_where_the_kernel_says_so(kernel, settings, bitrate, is_silent):
    kernel.append(link_message(**settings))
    assert can_links() == {"can0": CanLink("can0", True, bitrate, is_silent)}


def test_names_are_read_as_people_type_them(kernel):
    kernel.append(link_message("dnet"))
    names = ["PEAK:pcan_usbbus2", "ｋｖａｓｅｒ：１", "slcan:COM3@921600", "socketcan:dnet"]
    assert [find_can_adapter(name, 125_000, False).name for name in names] == [
        *("pcan:PCAN_USBBUS2", "kvaser:1", "slcan:COM3@921600", "dnet")
    ]
    assert find_can_adapter("dnet", None, False).bitrate == 250_000
    assert find_can_adapter("eth0", None, False) is None


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("analyze -i pcan:PCAN_USBBUS1", "needs the bus's --bitrate"),
        ("capture -i slcan:COM3 -w line.pcapng", "needs the bus's --bitrate"),
        ("show -i kvaser --bitrate 125k", "write it like kvaser:0"),
        ("analyze -i slcan:loop:// --bitrate 125k", "names no channel"),
        ("analyze -i slcan:no-such-port --bitrate 125k", "no such serial port"),
        ("analyze -i COM3", "give -i slcan:COM3"),
        ("analyze -i socketcan:can7", "no SocketCAN link 'can7'"),
        ("analyze -i vector:0 --bitrate 1M", "125k, 250k or 500k"),
        ("analyze -i vector:0 --bitrate 500k --backend scapy", "is for Ethernet"),
        ("analyze -i - --allow-ack", "needs a CAN adapter"),
    ],
)
def test_unusable_arguments_get_one_line(flnet, kernel, arguments, words):
    run = flnet(*arguments.split())
    assert (run.status, run.err.count("\n")) == (2, 1)
    assert words in run.err
