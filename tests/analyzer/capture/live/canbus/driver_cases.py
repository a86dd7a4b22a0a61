"""The real python-can, on stand-ins for the makers' libraries. `test_drivers.py` runs these."""

import errno
import socket
import struct
import sys
import time
from types import SimpleNamespace
from unittest.mock import Mock

import pytest
from can.interfaces.kvaser import canlib as kvaser
from can.interfaces.pcan import basic, pcan
from can.interfaces.socketcan import socketcan
from can.interfaces.vector import VectorOperationError
from can.interfaces.vector import canlib as vector

from analyzer.capture.live.canbus import links
from analyzer.capture.live.canbus.drivers import open_can
from analyzer.capture.live.canbus.naming import find_can_adapter
from analyzer.model import SECOND, InputError
from dissectors.can import SOCKETCAN, find_can
from tests.can_adapters import link_message

OVERFLOW, PASSIVE, BUS_ERROR = "20000004#0001", "20000004#0010", "20000080#0000"
NOT_SILENT = "is not known to be listen-only.*would acknowledge frames.*--allow-ack"


def opened(name, bitrate=250_000, may_ack=False):
    return open_can(find_can_adapter(name, bitrate, may_ack))


def shown(heard):
    frames = [find_can(SOCKETCAN, record[1]) for record in heard.records]
    return [f"{frame.can_id:03X}#{frame.data[:2].hex()}" for frame in frames]


def intervals(heard):
    """In microseconds from the first, where the last is about now."""
    times = [record[0] for record in heard.records]
    assert abs(times[-1] - time.time_ns()) < 30 * SECOND
    return [(each - times[0]) // 1000 for each in times]


def called(library, *names):
    return [call[0] for call in library.mock_calls if call[0] in names]


def assert_unplugged(sniffer):
    with pytest.raises(OSError):
        sniffer.read()
    sniffer.close()


@pytest.fixture
def peak(monkeypatch):
    library = Mock(spec=["Initialize", "Uninitialize", "GetValue", "SetValue", "Read"])
    values = library.values = {0x05: b"4.8.0", 0x0D: 1, 0x08: 1}

    def get_value(handle, parameter):
        is_absent = parameter.value == 0x0D and handle.value != basic.PCAN_USBBUS1.value
        return 0, 0 if is_absent else values.get(parameter.value, 0)

    library.GetValue.side_effect = get_value
    library.Initialize.return_value = library.SetValue.return_value = 0
    for module in (basic, pcan):
        monkeypatch.setattr(module, "PCANBasic", lambda: library)
    return library


def peak_read(status=0, micros=0, kind=0, can_id=0, data=b""):
    message = basic.TPCANMsg(can_id, kind, len(data), tuple(data))
    return status, message, basic.TPCANTimestamp(micros // 1000, bool(micros), micros % 1000)


def test_peak_is_silent_before_it_goes_on_the_bus(peak):
    opened("pcan:PCAN_USBBUS1").close()
    calls = [call for call in peak.mock_calls if call[0] in ("SetValue", "Initialize")]
    start = [call[0] for call in calls].index("Initialize")
    assert {call.args[1:] and (call.args[1].value, call.args[2]) for call in calls[:start]} == {
        (0x08, 1)
    }
    assert calls[start].args[1] is basic.PCAN_BAUD_250K
    assert peak.Uninitialize.call_count == 1


def test_peak_that_refuses_the_mode_never_goes_on_the_bus(peak):
    peak.SetValue.side_effect = lambda _, parameter, __: 0x4000 * (parameter.value == 0x08)
    with pytest.raises(InputError, match=NOT_SILENT):
        opened("pcan:PCAN_USBBUS1")
    assert not peak.Initialize.called
    peak.Read.return_value = peak_read(0x20)
    assert "--allow-ack permits" in str(opened("pcan:PCAN_USBBUS1", may_ack=True).read().note)


def test_peak_that_loses_the_mode_leaves_the_bus_at_once(peak):
    peak.values[0x08] = 0
    with pytest.raises(InputError, match=NOT_SILENT):
        opened("pcan:PCAN_USBBUS1")
    assert called(peak, "Initialize", "Uninitialize") == ["Initialize", "Uninitialize"]


def test_peak_leaves_another_programs_channel_alone_and_names_those_that_it_has(peak):
    peak.values[0x0D] = 3
    with pytest.raises(InputError, match="another program"):
        opened("pcan:PCAN_USBBUS1", may_ack=True)
    with pytest.raises(InputError, match=r"has only pcan:PCAN_USBBUS1$"):
        opened("pcan:PCAN_USBBUS2")
    assert not called(peak, "Initialize", "SetValue")


def test_peaks_statuses_become_error_frames_and_never_data(peak):
    peak.Read.side_effect = [
        peak_read(0, 1000, 0, 0x3C2, b"\1\2"),
        peak_read(0, 1250, 0x80, 1, b"\0\4\0\0"),
        peak_read(0, 1500, 0x40, 4, b"\1\0\0\0"),
        peak_read(0, 1600, 0x40, 0, b"\1\0\0\0"),
        peak_read(0x40, 2000, 0x02, 0x18FF0001, b"\3"),
        peak_read(0x1400),
    ]
    sniffer = opened("pcan:PCAN_USBBUS1")
    heard = sniffer.read()
    assert shown(heard) == ["3C2#0102", PASSIVE, BUS_ERROR, OVERFLOW, "98FF0001#03"]
    assert intervals(heard) == [0, 250, 500, 1000, 1000]
    assert_unplugged(sniffer)


def test_a_lasting_state_of_peaks_is_told_once(peak):
    peak.Read.return_value = peak_read(0x40020)
    sniffer = opened("pcan:PCAN_USBBUS1")
    assert [shown(sniffer.read()) for _ in range(2)] == [[PASSIVE], []]


@pytest.fixture
def canlib(monkeypatch):
    library = Mock(capabilities=[0x0020_0000, 0x0021_0000], queue=[])

    def get_data(channel, item, place, _):
        if item == 1:
            place._obj.value = library.capabilities[channel]

    def read(_, *places):
        if not library.queue:
            return -2
        values = library.queue.pop(0)
        if values is None:
            raise kvaser.CanOperationError("Specified device not found")
        for place, value in zip(places, values, strict=False):
            place._obj.value = value
        return 0

    library.canGetNumberOfChannels.side_effect = lambda place: setattr(place._obj, "value", 2)
    library.canGetChannelData.side_effect, library.canReadWait.side_effect = get_data, read
    for name in (
        *("canGetNumberOfChannels", "canGetChannelData", "canOpenChannel", "canIoCtlInit"),
        *("canSetBusParams", "canSetBusOutputControl", "canSetAcceptanceFilter", "canBusOn"),
        *("kvReadTimer", "canReadWait", "canWriteSync", "canBusOff", "canClose"),
    ):  # canWrite is not among them
        monkeypatch.setattr(kvaser, name, getattr(library, name), raising=False)
    return library


def test_kvaser_is_silent_and_alone_before_it_goes_on_the_bus(canlib):
    opened("kvaser:0").close()
    steps = ["canOpenChannel", "canSetBusOutputControl", "canBusOn", "canBusOff"]
    assert called(canlib, *steps) == steps
    assert canlib.canOpenChannel.call_args.args == (0, 0x0008)
    assert canlib.canSetBusOutputControl.call_args.args[1] == 1
    assert canlib.canSetBusParams.call_args.args[1] == -3


def test_kvaser_without_a_silent_mode_or_a_wire_is_not_opened(canlib):
    canlib.capabilities[0] = 0
    with pytest.raises(InputError, match=NOT_SILENT):
        opened("kvaser:0")
    with pytest.raises(InputError, match=r"has only kvaser:0$"):
        opened("kvaser:1")
    assert not canlib.canOpenChannel.called
    assert "no silent mode" in str(opened("kvaser:0", may_ack=True).read().note)


def test_kvasers_flags_become_error_frames_and_its_timer_wraps(canlib):
    canlib.queue += [
        (0x3C2, b"\1\2", 2, 0x0002, 2**32 - 10),
        (0, b"", 0, 0x0020, 5),
        (0x3C3, b"\3", 1, 0x0402, 20),
        None,
    ]
    sniffer = opened("kvaser:0")
    heard = sniffer.read()
    assert shown(heard) == ["3C2#0102", BUS_ERROR, OVERFLOW, "3C3#03"]
    assert intervals(heard) == [0, 150, 300, 300]
    assert_unplugged(sniffer)


@pytest.fixture
def xl(monkeypatch):
    library = Mock(has_init_access=True, queue=[])

    def get_config(config):
        config.channelCount = 1
        channel = config.channel[0]
        channel.hwType, channel.channelBusCapabilities = 57, 0x10000
        channel.busParams.busType, channel.busParams.data.can.bitRate = 1, 250_000

    def open_port(_port, _name, _mask, permission, *_):
        permission.value *= library.has_init_access

    def receive(_port, _count, event):
        step = library.queue.pop(0) if library.queue else 10
        if isinstance(step, int):
            raise VectorOperationError(step, "", "xlReceive")
        event.tag, event.flags, event.timeStamp, can_id, flags = step
        message = event.tagData.msg
        message.id, message.flags, message.dlc, message.data[0] = can_id, flags, 1, 7

    library.xlGetDriverConfig.side_effect, library.xlOpenPort.side_effect = get_config, open_port
    library.xlReceive.side_effect = receive
    monkeypatch.setattr(vector, "xldriver", library)
    monkeypatch.setattr(vector, "os", SimpleNamespace(name="nt"))
    return library


def test_vector_is_silent_before_it_goes_on_the_bus(xl):
    opened("vector:0").close()
    steps = ["xlCanSetChannelBitrate", "xlCanSetChannelOutput", "xlActivateChannel", "xlClosePort"]
    assert called(xl, *steps, "xlCanTransmit") == steps
    assert xl.xlCanSetChannelOutput.call_args.args[2] == 0


def test_vector_without_init_access_never_goes_on_the_bus(xl):
    xl.has_init_access = False
    with pytest.raises(InputError, match=NOT_SILENT):
        opened("vector:0")
    assert called(xl, "xlActivateChannel", "xlClosePort") == ["xlClosePort"]
    assert "another program" in str(opened("vector:0", may_ack=True).read().note)


def test_vectors_events_become_error_frames(xl):
    xl.queue += [(1, 0, 0, 0x3C2, 0), (1, 0, 5000, 0, 1), (4, 0, 6000, 2, 0)]
    xl.queue += [(1, 1, 9000, 0x8000_0001, 0), (1, 0, 9000, 0x3C3, 2), 129]
    sniffer = opened("vector:0")
    heard = sniffer.read()
    assert shown(heard) == [
        *("3C2#07", BUS_ERROR, PASSIVE, OVERFLOW, "80000001#07", OVERFLOW, "3C3#07")
    ]
    assert intervals(heard) == [0, 5, 6, 9, 9, 9, 9]
    assert_unplugged(sniffer)


@pytest.fixture
def can_socket(monkeypatch):
    raw = Mock(spec=["setsockopt", "setblocking", "bind", "recvmsg", "close"])
    raw.link = link_message()
    raw.recvmsg.side_effect = BlockingIOError
    monkeypatch.setattr(socketcan, "create_socket", lambda: raw)
    monkeypatch.setattr(links, "_ask_for_links", lambda: [raw.link])
    return raw


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"mode": 0}, NOT_SILENT),
        ({"bitrate": 500_000}, "set to 500000 bit/s, not 250000"),
        ({"is_up": False, "bitrate": 0}, "switched off"),
    ],
)
def test_socketcan_gives_the_command_that_sets_the_link_up(can_socket, settings, words):
    can_socket.link = link_message(**settings)
    with pytest.raises(InputError, match=words) as refusal:
        opened("can0")
    assert "ip link set can0 up type can bitrate 250000 listen-only on'" in str(refusal.value.text)
    assert not can_socket.mock_calls


def test_socketcan_keeps_the_kernels_times_errors_and_drops(can_socket):
    def received(can_id, data, dropped=0):
        control = [(socket.SOL_SOCKET, 35, struct.pack("ll", 1_800_000_000, 7))]
        control += [(socket.SOL_SOCKET, 40, struct.pack("I", dropped))] * bool(dropped)
        return struct.pack("=IB3x8s", can_id, len(data), data), control, 0, ("can0",)

    can_socket.recvmsg.side_effect = [
        received(0x3C2, b"\1\2"),
        received(0x2000_0004, b"\0\1" + bytes(6), 4),
        received(0x3C3, b"", 9),
        OSError(errno.ENETDOWN, "Network is down"),
    ]
    sniffer = opened("can0", None)
    heard = sniffer.read()
    assert (shown(heard), heard.dropped) == (["3C2#0102", OVERFLOW, "3C3#"], 9)
    assert (heard.records[0][0], heard.note) == (1_800_000_000 * SECOND + 7, None)
    can_socket.setsockopt.assert_any_call(101, 2, 0x1FFF_FFFF)  # every class of error frame
    assert_unplugged(sniffer)


def test_a_makers_missing_library_is_named(monkeypatch):
    monkeypatch.setattr(basic, "find_library", lambda _: None)
    monkeypatch.setattr(vector, "xldriver", None)
    monkeypatch.delattr(kvaser, "canOpenChannel", raising=False)
    for name, library in {
        "pcan:PCAN_USBBUS1": "PCAN-",
        "kvaser:0": "Kvaser",
        "vector:0": "XL",
    }.items():
        with pytest.raises(InputError, match=f"install {library}"):
            opened(name)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "can", None)
    with pytest.raises(InputError, match="pip install -U python-can pyserial"):
        opened("kvaser:0")
