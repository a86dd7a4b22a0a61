"""What the drivers of all CAN adapters share."""

import time
from abc import ABC, abstractmethod
from collections.abc import Iterable
from contextlib import suppress

from can import BusABC, CanError

from analyzer.capture.live.canbus.clock import AdapterClock, Frame
from analyzer.capture.live.canbus.naming import CanAdapter, cannot_open
from analyzer.capture.live.sniffer import MOST_IN_A_READ, Heard, QuietClock, UnsafeAdapterError
from analyzer.model import MILLISECOND, InputError, Text
from dissectors import can

IN_USE = Text("another program is using it; close that first")
_DELAY = 500 * MILLISECOND


def _error_frame(error_class: int, controller_state: int = 0) -> bytes:
    return can.pack_can(can.ERROR | error_class, bytes([0, controller_state]).ljust(8, b"\0"))


BUS_ERROR = _error_frame(can.BUS_ERROR)
BUS_OFF = _error_frame(can.BUS_OFF)
OVERFLOW = _error_frame(can.CONTROLLER, can.RECEIVE_OVERFLOW)
# An adapter that only listens has only errors of receiving.
WARNING = _error_frame(can.CONTROLLER, 0x04)
PASSIVE = _error_frame(can.CONTROLLER, 0x10)


def data_frame(identifier: int, data: bytes, is_extended: object, is_remote: object) -> bytes:
    flags = (can.EXTENDED if is_extended else 0) | (can.REMOTE if is_remote else 0)
    data = data[: can.MAX_DATA_BYTES]
    return can.pack_can(identifier & can.ID_MASK | flags, bytes(len(data)) if is_remote else data)


class CanSniffer(ABC):
    _bus: BusABC

    def __init__(self, adapter: CanAdapter, clock: AdapterClock | None = None) -> None:
        """Without a `clock`, frames bear this computer's time."""
        self._adapter = adapter
        self._clock = clock
        self._quiet = QuietClock(_DELAY)
        self._dropped = 0
        self._note: Text | None = None
        self._error: OSError | None = None

    @abstractmethod
    def _receive(self, frames: list[Frame]) -> None:
        """Add what has arrived, up to about `MOST_IN_A_READ`, without waiting."""

    def read(self) -> Heard:
        if self._error:
            raise self._error
        frames: list[Frame] = []
        try:
            self._receive(frames)
        except (CanError, OSError) as error:
            self._error = OSError(str(error))  # what has been read comes first
        now = time.time_ns()
        if self._clock:
            frames = list(self._clock.stamp(frames, now, len(frames) < MOST_IN_A_READ))
        records = [(stamp or now, packet, len(packet)) for stamp, packet in frames]
        dropped, self._dropped = self._dropped, 0
        settled = self._quiet.settled(records[-1][0] if records else None)
        return Heard(records, dropped, settled, note=self._note)

    def close(self) -> Heard:
        with suppress(CanError, OSError):  # it has been unplugged
            self._bus.shutdown()
        return Heard()

    def _accept_acks(self, cause: Text) -> None:
        """Refuses, unless the user has allowed an adapter that may not be silent."""
        values = {"name": self._adapter.name, "cause": cause}
        if not self._adapter.may_ack:
            raise UnsafeAdapterError(
                Text(
                    "{name} is not known to be listen-only: {cause}. It would acknowledge frames, "
                    "and at a wrong bit rate it would disturb the bus and could stop the line. "
                    "--allow-ack accepts that",
                    **values,
                )
            )
        self._note = Text(
            "{name} is not known to be listen-only: {cause}. It may acknowledge frames, as "
            "--allow-ack permits.",
            **values,
        )


def no_such_channel(adapter: CanAdapter, channels: Iterable[object]) -> InputError:
    if names := tuple(f"{adapter.driver}:{channel}" for channel in channels):
        return cannot_open(adapter, Text("this computer has only {names}", names=names))
    return cannot_open(adapter, Text("no adapter of this maker is plugged in"))
