"""Sends COS or cyclic data, for a slave or for the master."""

from collections.abc import Callable

from analyzer.devicenet.simulator.node import Node
from analyzer.devicenet.simulator.signals import MachineSignal, Signal
from analyzer.model import MILLISECOND

_INPUT_SCAN = 5 * MILLISECOND


class Producer:
    def __init__(
        self, node: Node, signal: Signal, is_cyclic: bool, send: Callable[[bytes], None]
    ) -> None:
        self._node = node
        self._signal = signal
        self._is_cyclic = is_cyclic
        self._send = send
        self._interval = 0

    def start(self, interval: int, delay: int) -> None:
        self._interval = interval
        if isinstance(self._signal, MachineSignal) and not self._is_cyclic:
            self._node.after(delay, lambda: self._scan(None, 0), self)
        else:
            self._node.after(delay, lambda: self._produce(False), self)

    def stop(self) -> None:
        self._node.clock.cancel(self)

    def _produce(self, has_changed: bool) -> None:
        signal = self._signal
        if has_changed:
            signal.change()
        self._send(signal.sample() if self._is_cyclic else signal.value)
        wait = self._interval if self._is_cyclic else signal.next_change(self._interval)
        self._node.after(wait, lambda: self._produce(wait < self._interval), self)

    def _scan(self, sent: bytes | None, quiet: int) -> None:
        """A machine does not say when it will change."""
        if (data := self._signal.sample()) != sent or quiet >= self._interval:
            self._send(data)
            quiet = 0
        self._node.after(_INPUT_SCAN, lambda: self._scan(data, quiet + _INPUT_SCAN), self)
