"""A network interface or a CAN adapter as a source of packets. Nothing is transmitted."""

import time
from collections.abc import Callable, Generator
from contextlib import closing

from analyzer.capture.live.adapters import find_adapter
from analyzer.capture.live.backends import Backend
from analyzer.capture.live.canbus.naming import CanAdapter
from analyzer.capture.live.messages import Batch, Order, Totals
from analyzer.capture.live.process import CaptureProcess
from analyzer.capture.live.recording import RecordingPlan
from analyzer.flnet.ring_traffic import is_flnet, is_ring_traffic
from analyzer.model import FileStart, Gap, Item, Text, Tick
from dissectors.can import SOCKETCAN, find_can

_SECONDS_BEFORE_ADVICE = 3


class LiveCapture:
    """Yields what `CaptureFiles` yields, and `Tick`s and timed `Drops`. Offsets are 0.

    Each iteration runs a capture process, which ends when the iterator is closed. The first item
    comes once the interface is open, and then at least one about every 50 ms, even in silence.
    A tick may lie before the last packet. A loss comes before the packets that it puts in doubt.
    `on_note` hears of a lost link or a silent interface. It is picklable unless being iterated.
    """

    def __init__(
        self,
        interface: str | CanAdapter,
        backend: Backend | str | None = None,
        keep_all: bool = False,
        *,
        seconds: float | None = None,
        count: int | None = None,
        recording: RecordingPlan | None = None,
        on_note: Callable[[Text], None] | None = None,
    ) -> None:
        self._can = interface if isinstance(interface, CanAdapter) else None
        self.order = Order(
            self._can or find_adapter(str(interface)),
            Backend(backend) if backend else None,
            None if keep_all or self._can else is_ring_traffic,
            seconds,
            count,
            recording,
        )
        self.name = self.order.adapter.name
        self.interfaces = [self.order.interface]
        self.bitrate = self._can.bitrate if self._can else None
        self.on_note = on_note
        self.totals = Totals()
        self.has_heard = False
        """FL-net; or on a CAN adapter, any frame but an error frame."""
        self._process: CaptureProcess | None = None
        self._is_stopped = self._has_advised = False

    def explain_silence(self) -> Text:
        if self._can:
            return _explain_silent_bus(self._can, self.totals)
        return _explain_silent_ring(self.name, self.totals)

    def stop(self) -> None:
        """End the iteration after the packets captured so far. A signal handler may call it."""
        self._is_stopped = True
        if self._process:
            self._process.stop()

    def __iter__(self) -> Generator[Item, None, None]:
        with closing(CaptureProcess(self.order)) as self._process:
            try:
                if self._is_stopped:
                    self._process.stop()
                yield from self._items(self._process)
            finally:
                self._process, self._is_stopped = None, False

    def _items(self, process: CaptureProcess) -> Generator[Item, None, None]:
        interface = self.order.interface
        number, settled = 1, 0
        advise_at: float | None = None
        for index, batch in enumerate(process):
            if batch.totals.vanished > self.totals.vanished and self.on_note:
                self.on_note(describe_vanished(batch.totals))
            told, self.totals = self.totals.note, batch.totals
            if index == 0:
                yield FileStart(self.name, 1)
                advise_at = time.monotonic() + _SECONDS_BEFORE_ADVICE
            self._take_note(batch)
            if (note := self.totals.note) and note != told and self.on_note:
                self.on_note(note)
            if advise_at and time.monotonic() > advise_at:
                advise_at = None
                self._advise()
            yield from batch.losses
            if batch.records:
                yield [
                    (frame, stamp, interface, data, length, 0)
                    for frame, (stamp, data, length) in enumerate(batch.records, number)
                ]
                number += len(batch.records)
            # Also after packets: other traffic may flow on while the ring is silent.
            if settled := batch.settled_ns or settled:
                yield Tick(settled)
        if advise_at:
            self._advise()

    def _take_note(self, batch: Batch) -> None:
        if not self.has_heard:
            is_wanted = _is_sound_frame if self._can else is_flnet
            self.has_heard = any(is_wanted(record[1]) for record in batch.records)
            if self.has_heard and self._has_advised and self.on_note:
                self.on_note(
                    Text("CAN frames are now heard on {name}.", name=self.name)
                    if self._can
                    else Text("FL-net is now heard on {name}.", name=self.name)
                )
        for loss in batch.losses:
            if isinstance(loss, Gap) and self.on_note:
                self.on_note(loss.reason)

    def _advise(self) -> None:
        if self.on_note and not self.has_heard:
            self._has_advised = True
            self.on_note(self.explain_silence())


def describe_vanished(totals: Totals) -> Text:
    return Text(
        "The file was deleted or moved while it was being written. Recording goes on in {path}.",
        path=totals.file,
    )


def _is_sound_frame(packet: bytes) -> bool:
    frame = find_can(SOCKETCAN, packet)
    return frame is not None and not frame.is_error


def _explain_silent_bus(adapter: CanAdapter, totals: Totals) -> Text:
    name = adapter.name
    if not totals.has_link:
        return Text("{name} is unplugged, switched off or bus-off.", name=name)
    if totals.kept:
        return Text(
            "{name} hears only errors. Its bit rate is probably not the bus's (125k, 250k or "
            "500k). Otherwise CAN_H and CAN_L may be swapped, or a node may be alone on the bus, "
            "with nobody to acknowledge it.",
            name=name,
        )
    if totals.dropped:
        return Text(
            "{name} delivers data, but no CAN frame. Check that it is an slcan adapter, and the "
            "speed of its serial port.",
            name=name,
        )
    return Text(
        "{name} hears nothing. Check that its bit rate is the bus's (125k, 250k or 500k); that "
        "CAN_H (white), CAN_L (blue) and V- (black) are connected; and that the bus and its "
        "master have power.",
        name=name,
    )


def _explain_silent_ring(name: str, totals: Totals) -> Text:
    if not totals.has_link:
        return Text(
            "{name} has no link. Check the cable, and that the hub has power; "
            "an old 10 Mbit/s hub may need an adapter that supports 10BASE-T.",
            name=name,
        )
    if totals.kept or totals.ignored:
        return Text(
            "{name} hears other traffic, but no FL-net. It is probably on another network or VLAN: "
            "'flnet interfaces' shows where FL-net is heard.",
            name=name,
        )
    return Text(
        "{name} hears nothing. Plug it into the ring's hub or switch, and check that the nodes "
        "have power; 'flnet interfaces' shows where FL-net is heard.",
        name=name,
    )
