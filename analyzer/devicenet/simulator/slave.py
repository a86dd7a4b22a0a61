"""A slave's I/O connections, and what it says unasked."""

from functools import partial
from random import Random

from analyzer.devicenet.simulator.bus import Bus
from analyzer.devicenet.simulator.messages import (
    IDENTITY,
    RESPONSE,
    UCMM_RESPONSE,
    Assembly,
    Choice,
    Group1,
    Group2,
    Instance,
    Service,
    group_1,
    group_2,
    word,
)
from analyzer.devicenet.simulator.node import SILENT_EPRS, Node
from analyzer.devicenet.simulator.producer import Producer
from analyzer.devicenet.simulator.scenario import Io, SlaveSpec
from analyzer.devicenet.simulator.signals import Plant
from analyzer.model import MICROSECOND, MILLISECOND, SECOND
from dissectors.can import MAX_DATA_BYTES
from dissectors.devicenet.identifiers import can_id_of

_OPERATIONAL, _RECOVERABLE_FAULT = 3, 4  # the states in a heartbeat
_DEVICE_FAULT = 0x01
_SLOWDOWN = 30 * MILLISECOND
_INTERNAL_FAULT = 5  # a shutdown code


class Slave(Node):
    def __init__(
        self, bus: Bus, spec: SlaveSpec, master: int, random: Random, plant: Plant
    ) -> None:
        super().__init__(bus, spec.number, spec.vendor_id, random)
        self.spec = spec
        self.choice = Choice(0)
        self.outputs: bytes | None = None  # the last that it received whole
        self._eprs: dict[int, int] = {}  # in ms, of the connections that run
        self._signal = plant.signal(spec, False, random)
        self._assembly = Assembly()
        self._producer = Producer(self, self._signal, spec.io is Io.CYCLIC, self._send_unasked)
        self._poll_response = group_1(spec.number, Group1.POLL_RESPONSE)
        self.listen(group_2(spec.number, Group2.POLL), self._hear_outputs)
        self.listen(group_2(spec.number, Group2.COS_ACK), lambda _: self._feed(Instance.COS))
        if spec.is_strobed:
            self.listen(group_2(master, Group2.STROBE), self._hear_strobe)

    def go_online(self) -> None:
        super().go_online()
        if self.spec.heartbeat:
            self.after(self.random.randrange(self.spec.heartbeat * SECOND), self._keep_beating)

    def halt(self) -> None:
        super().halt()
        self.allocate(Choice(0))

    def allocate(self, choice: Choice) -> None:
        self.choice = choice
        self._eprs.clear()
        self._assembly = Assembly()
        self._producer.stop()

    def sizes(self, instance: int) -> tuple[int, int]:
        """What a connection produces and consumes."""
        spec = self.spec
        if instance == Instance.STROBE:
            return spec.strobe_size, MAX_DATA_BYTES
        if instance == Instance.COS:
            return spec.input_size, 0
        return spec.input_size if spec.is_polled else 0, spec.output_size

    def set_epr(self, instance: int, wanted: int) -> int:
        """This starts the connection. Its watchdog starts with its first message."""
        granted = min(0xFFFF, wanted + -wanted % self.spec.timer_ms)
        self._eprs[instance] = granted
        self.clock.cancel((self, instance))
        if instance == Instance.COS:
            self._producer.start(granted * MILLISECOND, (self.spec.explicit_ms + 5) * MILLISECOND)
        return granted

    def beat(self) -> None:
        is_faulty = self.faults.strikes("heartbeat-fault")
        state = (_RECOVERABLE_FAULT, _DEVICE_FAULT) if is_faulty else (_OPERATIONAL, 0)
        self.announce(bytes([RESPONSE | Service.HEARTBEAT]) + word(1) + bytes(state) + word(0))

    def announce_shutdown(self) -> None:
        self.halt()
        self.announce(
            bytes([RESPONSE | Service.SHUTDOWN]) + word(IDENTITY) + word(1) + word(_INTERNAL_FAULT)
        )

    def announce(self, body: bytes) -> None:
        can_id = group_2(self.number, Group2.RESPONSE)
        if self.spec.ucmm:
            can_id = can_id_of(3, UCMM_RESPONSE, self.number)
        self.port.send(can_id, bytes([self.number]) + body)

    def _keep_beating(self) -> None:
        self.beat()
        self.after(self.spec.heartbeat * SECOND, self._keep_beating)

    def _feed(self, instance: Instance) -> bool:
        """Restart a connection's watchdog. Returns whether it runs."""
        epr = self._eprs.get(instance)
        if epr:
            self.after(
                SILENT_EPRS * epr * MILLISECOND, partial(self._end, instance), (self, instance)
            )
        return epr is not None

    def _end(self, instance: Instance) -> None:
        self._eprs.pop(instance, None)
        if instance is Instance.COS:
            self._producer.stop()

    def _hear_outputs(self, frame: bytes) -> None:
        whole = self._assembly.add(frame) if self.spec.output_size > MAX_DATA_BYTES else frame
        if whole is None or not self._feed(Instance.POLL):
            return
        if len(whole) == self.spec.output_size:
            self.outputs = whole
        if self.spec.is_polled:
            self._answer(self._poll_response, self.spec.input_size)
        elif self.spec.acks:
            self.after(self._reaction(), lambda: self.port.send(self._poll_response, b""))

    def _hear_strobe(self, _: bytes) -> None:
        if self._feed(Instance.STROBE):
            self._answer(group_1(self.number, Group1.STROBE_RESPONSE), self.spec.strobe_size)

    def _answer(self, can_id: int, size: int) -> None:
        faults = self.faults
        if not (faults.armed and (faults.strikes("missed-polls") or faults.strikes("lossy-link"))):
            # Where COS data shares the signal, a change is that connection's to make.
            data = self._signal.value if self.spec.sends_unasked else self._signal.sample()
            delay = self._reaction() + _SLOWDOWN * bool(faults.armed and faults.strikes("slowdown"))
            self.after(delay, lambda: self.send_io(can_id, data[:size]))

    def _reaction(self) -> int:
        return round(self.spec.response_us * self.random.uniform(0.8, 1.2) * MICROSECOND)

    def _send_unasked(self, data: bytes) -> None:
        self.send_io(group_1(self.number, Group1.COS_DATA), data)
