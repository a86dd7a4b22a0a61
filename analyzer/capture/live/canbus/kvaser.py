"""Kvaser's adapters, through CANlib."""

import ctypes
from typing import Any

from can import CanError
from can.interfaces.kvaser import canlib, constants

from analyzer.capture.live.canbus import receiving
from analyzer.capture.live.canbus.clock import AdapterClock, Frame
from analyzer.capture.live.canbus.naming import CanAdapter, cannot_open, no_library
from analyzer.capture.live.sniffer import MOST_IN_A_READ
from analyzer.model import MICROSECOND, Text

_VIRTUAL, _HAS_SILENT_MODE = 0x0001_0000, 0x0020_0000
_TICK = canlib.TIMESTAMP_RESOLUTION * MICROSECOND
_TICKS_IN_A_WRAP = 2**32
_library: Any = canlib  # its functions exist only where CANlib is installed


class Kvaser(receiving.CanSniffer):
    def __init__(self, adapter: CanAdapter) -> None:
        super().__init__(adapter, AdapterClock(_TICKS_IN_A_WRAP * _TICK))
        if not hasattr(canlib, "canOpenChannel"):
            raise no_library(adapter, "Kvaser CANlib")
        channels, channel = _real_channels(), int(adapter.channel)
        if channel not in channels:
            raise receiving.no_such_channel(adapter, channels)
        # A model without the mode may take the setting without an error.
        has_mode = channels[channel] & _HAS_SILENT_MODE
        if not has_mode:
            self._accept_acks(Text("this model has no silent mode"))
        # The mode is set before it goes on the bus, and holds only if no other program is there.
        try:
            self._bus = bus = canlib.KvaserBus(
                channel,
                bitrate=adapter.bitrate,
                driver_mode=canlib.DRIVER_MODE_SILENT if has_mode else canlib.DRIVER_MODE_NORMAL,
                exclusive=True,
                single_handle=True,
                accept_virtual=False,
            )
        except CanError as error:
            cause = Text("{cause}; another program may be using it", cause=error)
            raise cannot_open(adapter, cause) from None
        self._handle = bus._read_handle

    def _receive(self, frames: list[Frame]) -> None:
        identifier, data = ctypes.c_long(), ctypes.create_string_buffer(64)
        length, flags, ticks = ctypes.c_uint(), ctypes.c_uint(), ctypes.c_ulong()
        places = [ctypes.byref(each) for each in (identifier, data, length, flags, ticks)]
        for _ in range(MOST_IN_A_READ):
            if _library.canReadWait(self._handle, *places, 0) != constants.canOK:
                return
            time, kind = ticks.value % _TICKS_IN_A_WRAP * _TICK, flags.value
            if kind & constants.canMSGERR_OVERRUN:
                frames.append((time, receiving.OVERFLOW))
            packet = receiving.data_frame(
                identifier.value,
                data.raw[: length.value],
                kind & constants.canMSG_EXT,
                kind & constants.canMSG_RTR,
            )
            is_error = kind & constants.canMSG_ERROR_FRAME
            frames.append((time, receiving.BUS_ERROR if is_error else packet))


def _real_channels() -> dict[int, int]:
    """With their capabilities. The driver also has virtual ones, which hear no bus."""
    count, value = ctypes.c_int(), ctypes.c_uint32()
    _library.canGetNumberOfChannels(ctypes.byref(count))
    channels = {}
    for channel in range(count.value):
        _library.canGetChannelData(
            channel, constants.canCHANNELDATA_CHANNEL_CAP, ctypes.byref(value), ctypes.sizeof(value)
        )
        if not value.value & _VIRTUAL:
            channels[channel] = value.value
    return channels
