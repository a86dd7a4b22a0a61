"""PEAK's adapters, through PCAN-Basic."""

from typing import Any

from can import BusState
from can.interfaces.pcan import PcanBus, basic

from analyzer.capture.live.canbus import receiving
from analyzer.capture.live.canbus.clock import AdapterClock, Frame
from analyzer.capture.live.canbus.naming import CanAdapter, cannot_open, no_library
from analyzer.capture.live.sniffer import MOST_IN_A_READ
from analyzer.model import MICROSECOND, MILLISECOND, Text

_OK, _EMPTY = 0, 0x20
_OVERRUNS = 0x02 | 0x40
_STATES = {0x04 | 0x08: receiving.WARNING, 0x40000: receiving.PASSIVE, 0x10: receiving.BUS_OFF}
_BAD_FRAME = 0x20000  # its error frame follows
_SURVIVABLE = _EMPTY | _OVERRUNS | sum(_STATES) | _BAD_FRAME
_REMOTE, _EXTENDED, _ERROR, _STATUS = 0x01, 0x02, 0x40, 0x80
_AVAILABLE, _OCCUPIED = 1, 2


class Peak(receiving.CanSniffer):
    def __init__(self, adapter: CanAdapter) -> None:
        super().__init__(adapter, AdapterClock())
        library: Any = basic.PCANBasic
        try:
            self._api = library()
        except OSError:
            raise no_library(adapter, "PCAN-Basic") from None
        self._handle = self._free_channel()
        self._state = 0
        # python-can also sets the mode before it goes on the bus, but ignores a refusal.
        refusal = Text("its driver does not confirm that mode")
        if self._api.SetValue(self._handle, basic.PCAN_LISTEN_ONLY, basic.PCAN_PARAMETER_ON):
            self._accept_acks(refusal)
        assert adapter.bitrate
        self._bus = PcanBus(adapter.channel, state=BusState.PASSIVE, bitrate=adapter.bitrate)
        if self._value(self._handle, basic.PCAN_LISTEN_ONLY) != basic.PCAN_PARAMETER_ON:
            if not adapter.may_ack:
                self.close()
            self._accept_acks(refusal)

    def _free_channel(self) -> object:
        handles = basic.PCAN_CHANNEL_NAMES
        handle = handles.get(self._adapter.channel)
        condition = self._value(handle, basic.PCAN_CHANNEL_CONDITION) if handle else 0
        if condition & _OCCUPIED:  # our mode would silence that program, or its mode hold for us
            raise cannot_open(self._adapter, receiving.IN_USE)
        if condition != _AVAILABLE:
            present = (n for n in handles if self._value(handles[n], basic.PCAN_CHANNEL_CONDITION))
            raise receiving.no_such_channel(self._adapter, present)
        return handle

    def _value(self, handle: object, parameter: object) -> int:
        status, value = self._api.GetValue(handle, parameter)
        return int(value) if status == _OK else 0

    def _receive(self, frames: list[Frame]) -> None:
        for _ in range(MOST_IN_A_READ):
            status, message, stamp = self._api.Read(self._handle)
            if status & ~_SURVIVABLE:
                raise OSError(f"PCAN-Basic's status is {status:#x}")
            millis = stamp.millis + (stamp.millis_overflow << 32)
            time = millis * MILLISECOND + stamp.micros * MICROSECOND
            has_message = status == _OK or (time and not status & (_EMPTY | _BAD_FRAME))
            kind, data = message.MSGTYPE, bytes(message.DATA[: message.LEN])
            if has_message and kind & _STATUS:  # python-can would pass it on as a data frame
                self._note_state(status | int.from_bytes(data[:4]), time, frames)
                continue
            if status == _OK:
                self._state &= ~_OVERRUNS
            else:
                self._note_state(status, time if has_message else None, frames)
            if not has_message:
                return
            if not kind & _ERROR:
                packet = receiving.data_frame(message.ID, data, kind & _EXTENDED, kind & _REMOTE)
                frames.append((time, packet))
            elif message.ID:  # without a type of error, it only says that a counter has changed
                frames.append((time, receiving.BUS_ERROR))

    def _note_state(self, state: int, time: int | None, frames: list[Frame]) -> None:
        risen, self._state = state & ~self._state, state
        for bits, packet in {_OVERRUNS: receiving.OVERFLOW, **_STATES}.items():
            if risen & bits:
                frames.append((time, packet))
