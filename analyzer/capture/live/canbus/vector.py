"""Vector's adapters, through the XL Driver Library."""

import ctypes
from collections.abc import Callable
from typing import Any

from can.interfaces.vector import VectorBus, VectorError, canlib, xlclass
from can.interfaces.vector.xldefine import (
    XL_BusCapabilities,
    XL_EventFlags,
    XL_EventTags,
    XL_HardwareType,
    XL_MessageFlags,
    XL_MessageFlagsExtended,
    XL_Status,
)

from analyzer.capture.live.canbus import receiving
from analyzer.capture.live.canbus.clock import AdapterClock, Frame
from analyzer.capture.live.canbus.naming import CanAdapter, no_library
from analyzer.capture.live.sniffer import MOST_IN_A_READ
from analyzer.model import InputError, Text

_STATES = {1: receiving.BUS_OFF, 2: receiving.PASSIVE, 4: receiving.WARNING}


class _CheckedBus(VectorBus):
    """Without init access python-can cannot set the mode, and goes on the bus all the same."""

    def __init__(self, adapter: CanAdapter, accept_acks: Callable[[Text], None]) -> None:
        self._accept_acks = accept_acks
        super().__init__(
            int(adapter.channel), bitrate=adapter.bitrate, app_name=None, listen_only=True
        )

    def set_filters(self, filters: Any = None) -> None:
        """The constructor calls this just before it activates the channel."""
        if not self.permission_mask & self.mask:
            try:
                self._accept_acks(Text("another program has the channel, and decides its mode"))
            except InputError:
                self.shutdown()
                raise
        super().set_filters(filters)


class Vector(receiving.CanSniffer):
    def __init__(self, adapter: CanAdapter) -> None:
        super().__init__(adapter, AdapterClock())
        if canlib.xldriver is None:
            raise no_library(adapter, "XL Driver Library (Windows)")
        channels = [
            each.channel_index
            for each in canlib.get_channel_configs()
            if each.channel_bus_capabilities & XL_BusCapabilities.XL_BUS_ACTIVE_CAP_CAN
            and each.hw_type != XL_HardwareType.XL_HWTYPE_VIRTUAL
        ]
        if int(adapter.channel) not in channels:
            raise receiving.no_such_channel(adapter, channels)
        self._bus = bus = _CheckedBus(adapter, self._accept_acks)
        self._read_event, self._port = bus.xldriver.xlReceive, bus.port_handle
        self._state = 0

    def _receive(self, frames: list[Frame]) -> None:
        for _ in range(MOST_IN_A_READ):
            event = xlclass.XLevent()
            try:
                self._read_event(self._port, ctypes.c_uint(1), event)
            except VectorError as error:
                if error.error_code == XL_Status.XL_ERR_QUEUE_IS_EMPTY:
                    return
                raise
            frames += [(event.timeStamp, packet) for packet in self._packets(event)]

    def _packets(self, event: xlclass.XLevent) -> list[bytes]:
        packets = []
        has_overrun = event.flags & XL_EventFlags.XL_EVENT_FLAG_OVERRUN
        if event.tag == XL_EventTags.XL_CHIP_STATE:
            state = event.tagData.chipState.busStatus
            risen, self._state = state & ~self._state, state
            packets = [packet for bit, packet in _STATES.items() if risen & bit]
        elif event.tag == XL_EventTags.XL_RECEIVE_MSG:
            message = event.tagData.msg
            has_overrun |= message.flags & XL_MessageFlags.XL_CAN_MSG_FLAG_OVERRUN
            packet = receiving.data_frame(
                message.id,
                bytes(message.data[: message.dlc]),
                message.id & XL_MessageFlagsExtended.XL_CAN_EXT_MSG_ID,
                message.flags & XL_MessageFlags.XL_CAN_MSG_FLAG_REMOTE_FRAME,
            )
            is_error = message.flags & XL_MessageFlags.XL_CAN_MSG_FLAG_ERROR_FRAME
            packets = [receiving.BUS_ERROR if is_error else packet]
        return [receiving.OVERFLOW, *packets] if has_overrun else packets
