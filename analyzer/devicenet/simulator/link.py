"""One entry of the master's scan list: connecting the slave, and watching its I/O."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

from analyzer.devicenet.simulator.client import Client, NoAnswerError, Pace, Steps
from analyzer.devicenet.simulator.messages import (
    CONNECTION,
    CONSUMED_SIZE,
    EPR,
    IDENTITY,
    PRODUCED_SIZE,
    Assembly,
    Choice,
    Group1,
    Group2,
    Identity,
    Instance,
    Request,
    Service,
    group_1,
    group_2,
    word,
)
from analyzer.devicenet.simulator.node import SILENT_EPRS, Node
from analyzer.devicenet.simulator.producer import Producer
from analyzer.devicenet.simulator.scenario import Io, MasterSpec, SlaveSpec
from analyzer.devicenet.simulator.signals import Plant
from analyzer.model import MILLISECOND
from analyzer.model.schedule import Action
from dissectors.can import MAX_DATA_BYTES

# Either lights D9 on a JW-50DN, which then connects again.
MOST_TIMEOUTS, MOST_FRAGMENT_ERRORS = 6, 3
_MOST_REQUESTS = 16  # that wait for one slave


def get(class_id: int, instance: int, attribute: int) -> Request:
    return Request(Service.GET, class_id, instance, attribute)


class Link:
    def __init__(
        self,
        master: Node,
        spec: MasterSpec,
        pace: Pace,
        entry: SlaveSpec,
        on_answer: Callable[["Link", Group1], None],
        plant: Plant,
    ) -> None:
        self.entry = entry
        self.client = Client(master, spec, pace, entry.number)
        self.is_running = False
        self.has_tried = False
        self.is_spoiled = False  # the master's faults strike this slave's outputs
        self.timeouts = 0  # ever
        self.inputs: bytes | None = None  # the last that it received whole
        self._master = master
        self._spec = spec
        self._on_answer = on_answer
        self._requests: deque[Request] = deque(maxlen=_MOST_REQUESTS)
        self._is_asking = False
        self._released_for = 0
        self._silence = 0  # that ends the COS or cyclic connection
        self._missed: dict[Group1, int] = {}  # running
        self._assemblies: dict[Group1, Assembly] = {}
        self._plant = plant
        self._signal = plant.signal(entry, True, master.random)
        self._producer = Producer(master, self._signal, entry.io is Io.CYCLIC, self._send_outputs)
        self._outputs_id = group_2(entry.number, Group2.POLL)
        for message in Group1:
            master.listen(group_1(entry.number, message), partial(self._hear, message))

    def connect(self) -> None:
        self.stop()
        self.client.run(self._connect())

    def stop(self) -> None:
        self.is_running = self._is_asking = False
        self._silence = 0
        self._producer.stop()
        self._master.clock.cancel(self)
        self._master.clock.cancel(self.client)

    def release(self, lasts: int) -> None:
        """Once it is connected and has no request under way. It is connected again afterwards."""
        self._released_for = lasts
        self._attend()

    def post(self, request: Request) -> None:
        """For the PLC's program. It waits for the slave to be connected."""
        self._requests.append(request)
        self._attend()

    def poll(self, when_sent: Action | None) -> None:
        self._send_outputs(self._signal.sample(), when_sent)

    def time_out(self, message: Group1) -> None:
        if self.is_running:
            self.timeouts += 1
            self._missed[message] = self._missed.get(message, 0) + 1
            if self._missed[message] >= MOST_TIMEOUTS:
                self.connect()

    def _attend(self) -> None:
        if self.is_running and not self._is_asking:
            self.client.run(self._ask_all())

    def _send_outputs(self, data: bytes, when_sent: Action | None = None) -> None:
        if data and self._master.faults.armed and self._master.faults.strikes("zero-outputs"):
            data = bytes(len(data))
        self._master.send_io(self._outputs_id, data, when_sent, self.is_spoiled)

    def _hear(self, message: Group1, frame: bytes) -> None:
        entry, whole = self.entry, frame
        is_ack = message is Group1.POLL_RESPONSE and not entry.is_polled
        if is_ack or not (self._silence if message is Group1.COS_DATA else self.is_running):
            return
        if entry.input_size > MAX_DATA_BYTES and message is not Group1.STROBE_RESPONSE:
            assembly = self._assemblies.setdefault(message, Assembly())
            assembled = assembly.add(frame)
            if assembly.errors >= MOST_FRAGMENT_ERRORS:
                self.connect()
                return
            if assembled is None:
                return
            whole = assembled
        if len(whole) == entry.bytes_in:
            self.inputs = whole
            self._plant.hear(entry.number)
        if message is Group1.COS_DATA:
            self._master.after(self._silence, self.connect, self)
            if entry.acks:
                self._master.port.send(group_2(entry.number, Group2.COS_ACK), b"")
        else:
            self._missed[message] = 0
            self._on_answer(self, message)

    def _connect(self) -> Steps[None]:
        while True:
            with suppress(NoAnswerError):
                yield from self.client.allocate(self._choice())
                if (yield from self._matches_scan_list()):
                    yield from self._start()
                    break
                yield from self.client.release(self._choice())
            self.has_tried = True
            yield self._spec.retry_ms * MILLISECOND
        self.has_tried = True
        yield from self._ask_all()

    def _choice(self) -> Choice:
        entry = self.entry
        choice = Choice.POLL * entry.is_polled | Choice.STROBE * entry.is_strobed
        if entry.sends_unasked:
            choice |= Choice.CYCLIC if entry.io is Io.CYCLIC else Choice.COS
            choice |= Choice.NO_ACKS * (not entry.acks)
        return Choice(choice)

    def _expected(self) -> Iterator[tuple[Request, int]]:
        entry = self.entry
        yield get(IDENTITY, 1, Identity.VENDOR), entry.vendor_id
        yield get(IDENTITY, 1, Identity.DEVICE_TYPE), entry.device_type
        yield get(IDENTITY, 1, Identity.PRODUCT_CODE), entry.product_code
        if entry.is_polled:
            yield get(CONNECTION, Instance.POLL, PRODUCED_SIZE), entry.input_size
        if entry.is_strobed:
            yield get(CONNECTION, Instance.STROBE, PRODUCED_SIZE), entry.strobe_size
        if entry.sends_unasked:
            yield get(CONNECTION, Instance.COS, PRODUCED_SIZE), entry.input_size
        if entry.io is not Io.STROBE:
            yield get(CONNECTION, Instance.POLL, CONSUMED_SIZE), entry.output_size

    def _matches_scan_list(self) -> Steps[bool]:
        for request, value in self._expected():
            if (yield from self.client.ask(request)) != word(value):
                return False
        yield from self.client.ask(get(IDENTITY, 1, Identity.NAME))
        return True

    def _set_epr(self, instance: Instance, epr_ms: int) -> Steps[int]:
        request = Request(Service.SET, CONNECTION, instance, EPR, word(epr_ms))
        return int.from_bytes((yield from self.client.ask(request)), "little") * MILLISECOND

    def _start(self) -> Steps[None]:
        entry = self.entry
        self._missed.clear()
        self._assemblies.clear()
        if not self.client.uses_ucmm:
            yield from self._set_epr(Instance.EXPLICIT, 0)  # it may now stay silent
        if entry.is_polled:
            yield from self._set_epr(Instance.POLL, self._spec.epr_ms)
        if entry.is_strobed:
            yield from self._set_epr(Instance.STROBE, self._spec.epr_ms)
        if entry.sends_unasked and entry.output_size and not entry.is_polled:
            self._producer.start((yield from self._set_epr(Instance.POLL, entry.interval_ms)), 0)
        if entry.sends_unasked:
            epr = yield from self._set_epr(Instance.COS, entry.interval_ms)
            self._silence = SILENT_EPRS * epr
            first_data = self._silence + self._spec.connect_ms * MILLISECOND
            self._master.after(first_data, self.connect, self)
        self.is_running = True

    def _ask_all(self) -> Steps[None]:
        self._is_asking = True
        while self._requests or (self._spec.closes_ucmm and self.client.is_open):
            with suppress(NoAnswerError):
                if self._requests:
                    yield from self.client.ask(self._requests.popleft())
                else:
                    yield from self.client.close()
        self._is_asking = False
        if lasts := self._released_for:
            self._released_for = 0
            self.stop()
            with suppress(NoAnswerError):
                yield from self.client.release(self._choice())
            self._master.after(lasts, self.connect, self)
