import json

import pytest

from analyzer.capture.live.canbus import links
from analyzer.capture.live.messages import Batch, Totals
from analyzer.cli import interfaces
from analyzer.jobs.live import interface, survey
from dissectors.can import BUS_ERROR, ERROR, pack_can
from tests.can_adapters import as_packets, link_message, scans, start_up

ERROR_FRAME = pack_can(ERROR | BUS_ERROR, bytes(8))


class Process(list):
    """In the place of the capture process, since this kernel may have no CAN."""

    def __init__(self, order):
        records = [(p[1], p[3], p[4]) for p in as_packets([*start_up(), *scans(9)], 10**18)]
        if order.adapter.name == "can1":
            records = [(10**18, ERROR_FRAME, 16)]
        assert not order.adapter.may_ack
        super().__init__([Batch([], records, 0, Totals(kept=len(records)))])

    def close(self):
        pass


@pytest.fixture(autouse=True)
def can_links(monkeypatch):
    messages = [link_message(), link_message("can1"), link_message("can2", mode=0, is_up=False)]
    monkeypatch.setattr(links, "_ask_for_links", lambda: messages)
    monkeypatch.setattr(survey, "has_link", lambda adapter: adapter.name != "can2")
    monkeypatch.setattr(interface, "CaptureProcess", Process)
    monkeypatch.setattr(interfaces, "list_adapters", list)
    monkeypatch.setattr(interfaces, "usb_serial_ports", lambda: {"COM7": "CANable"})


def test_socketcan_links_are_listed_and_other_adapters_explained(flnet, monkeypatch):
    monkeypatch.setenv("COLUMNS", "120")
    rows = [" ".join(line.split()) for line in flnet("interfaces").out.splitlines()]
    assert rows[1:4] == [
        "can0 - DeviceNet: 3 nodes SocketCAN, 250 kbit/s, listen-only",
        "can1 - only errors: check the bit rate SocketCAN, 250 kbit/s, listen-only",
        "can2 - no link SocketCAN, 250 kbit/s, NOT listen-only",
    ]
    assert "To watch the bus: flnet analyze -i can0" in rows
    assert "-i slcan:COM7 if this is an slcan adapter: CANable" in rows
    first, *_ = json.loads(flnet("interfaces", "--format", "json").out)["interfaces"]
    assert first["can"] == {"bitrate": 250_000, "listen_only": True}
    assert first["networks"] == {"can0": [0, 2, 3]}


def test_a_links_own_bit_rate_reaches_the_engine(flnet):
    (bus,) = json.loads(flnet("analyze", "-i", "can0", "--format", "json").out)["buses"]
    assert (bus["id"], bus["bitrate"]) == ("can0", 250_000)


def test_only_errors_point_to_the_bit_rate(flnet):
    assert "can1 hears only errors. Its bit rate" in flnet("analyze", "-i", "can1").out
