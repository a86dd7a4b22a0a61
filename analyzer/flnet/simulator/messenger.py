"""A node's messages: the queue, SEQ counting, ACKs and resends.

To each peer, one message is under way until its ACK comes, and one request until its response.
"""

from analyzer.flnet.simulator.clock import nanoseconds
from analyzer.flnet.simulator.device import Device, Log
from analyzer.flnet.simulator.frames import Frame
from analyzer.flnet.simulator.scenario import MAX_SEQ, SeqStyle
from analyzer.flnet.simulator.services import Message, Server, request_for
from analyzer.model.units import MILLISECOND, SECOND
from dissectors.flnet.acks import ACK_DELIVERED, MAX_ACKS, Ack
from dissectors.flnet.codes import MESSAGE_PORT, SERVICE_NAMES, Kind, kind_of
from dissectors.flnet.header import EVERYONE

ACK_WAIT = 100 * MILLISECOND
RESPONSE_WAIT = 5 * SECOND
_BUFFER_FULL = 2
_ALL_PEERS = 0  # the key of a single 1:1 counter


class Messenger:
    def __init__(self, device: Device) -> None:
        self._device = device
        self._server = Server(device)
        self._traffic_due = {
            index: nanoseconds(traffic.at) for index, traffic in enumerate(device.spec.traffic)
        }
        self._traffic_last: dict[int, Message] = {}
        self._queue: list[Message] = []
        self._unacknowledged: dict[int, Message] = {}
        self._response_deadlines: dict[int, int] = {}
        self._acks: list[Ack] = []
        self._next_seq: dict[int, int] = {}
        self._last_received: dict[int, tuple[int, int, int]] = {}

    @property
    def owes_response(self) -> bool:
        messages = (*self._queue, *self._unacknowledged.values())
        return any(message.request_seq is not None for message in messages)

    def is_busy(self) -> bool:
        return bool(self._queue or self._unacknowledged or self._traffic_due)

    def post(self, message: Message) -> None:
        self._queue.append(message)

    def abandon(self) -> None:
        """On leaving the ring, drop the exchanges that were under way."""
        self._queue = [message for message in self._queue if message.request_seq is None]
        self._unacknowledged.clear()
        self._response_deadlines.clear()
        self._acks.clear()

    def power_off(self) -> None:
        self.abandon()
        self._queue.clear()
        self._next_seq.clear()
        self._last_received.clear()

    def take_acks(self) -> tuple[Ack, ...]:
        if not self._acks:
            return ()
        acks = tuple(self._acks[:MAX_ACKS])
        del self._acks[:MAX_ACKS]
        return acks

    def take_frames(self) -> list[Frame]:
        """This turn's message, if there is one: a resend first, then a response, then the rest."""
        self._post_traffic()
        message = self._next_resend() or self._next_new()
        if message is None:
            return []
        return [self.frame_for(m) for m in (message, message.follower) if m is not None]

    def frame_for(self, message: Message) -> Frame:
        now = self._device.clock.now
        if not message.sends:
            message.seq = self._take_seq(message)
        message.sends += 1
        # A fault that overlooks ACKs first shows in the last resend.
        if message.cause and not message.acks_to_overlook:
            message.cause.strike()
        if message.to != EVERYONE:
            message.due = now + ACK_WAIT
            self._unacknowledged[message.to] = message
            if message.tcd in SERVICE_NAMES:
                self._response_deadlines[message.to] = now + RESPONSE_WAIT
        return self._device.frame(
            message.tcd,
            MESSAGE_PORT,
            message.to,
            message.body,
            seq=message.seq,
            m_add=message.m_add,
            m_sz=message.m_sz,
            m_rlt=message.m_rlt,
        )

    def hear(self, frame: Frame) -> None:
        header = frame.header
        if frame.dst == EVERYONE:
            self._server.answer(frame)  # a broadcast is carried out, but never answered
            return
        status = _BUFFER_FULL if self._device.faults.strikes("buffer-full") else ACK_DELIVERED
        self._acks.append(Ack(header.tcd, status, header.sa, header.v_seq, header.seq))
        identity = header.v_seq, header.seq, header.tcd
        if status != ACK_DELIVERED or self._last_received.get(frame.src) == identity:
            return
        self._last_received[frame.src] = identity
        if kind_of(header.tcd) is Kind.RESPONSE:
            self._response_deadlines.pop(frame.src, None)
        elif response := self._server.answer(frame):
            self.post(response)

    def hear_acks(self, frame: Frame) -> None:
        message = self._unacknowledged.get(frame.src)
        if message is None:
            return
        device = self._device
        wanted = device.number, device.v_seq, message.seq, message.tcd, ACK_DELIVERED
        if any((a.node, a.v_seq, a.seq, a.tcd, a.status) == wanted for a in frame.acks):
            if message.acks_to_overlook:
                message.acks_to_overlook -= 1
            else:
                del self._unacknowledged[frame.src]

    def _post_traffic(self) -> None:
        now = self._device.clock.now
        for index, due in list(self._traffic_due.items()):
            if due > now or self._traffic_last.get(index) in self._queue:
                continue
            traffic = self._device.spec.traffic[index]
            self._traffic_last[index] = request_for(traffic, self._device)
            self.post(self._traffic_last[index])
            if traffic.every is None:
                del self._traffic_due[index]
            else:
                self._traffic_due[index] = now + nanoseconds(traffic.every)

    def _next_resend(self) -> Message | None:
        device = self._device
        for peer, message in list(self._unacknowledged.items()):
            if message.due > device.clock.now:
                continue
            if message.sends <= message.max_resends and peer in device.roster.adverts:
                device.log[Log.RESENDS] += 1
                return message
            device.log[Log.RESEND_LIMIT] += 1
            del self._unacknowledged[peer]
            self._response_deadlines.pop(peer, None)
        return None

    def _next_new(self) -> Message | None:
        if not self._queue:
            return None
        members = self._device.roster.adverts
        self._queue = [m for m in self._queue if m.request_seq is None or m.to in members]
        ready = filter(self._is_ready, self._queue)
        message = min(ready, key=lambda m: m.request_seq is None, default=None)
        if message is not None:
            self._queue.remove(message)
        return message

    def _is_ready(self, message: Message) -> bool:
        if message.to == EVERYONE:
            return True
        now = self._device.clock.now
        return (
            message.due <= now
            and message.to in self._device.roster.adverts
            and message.to not in self._unacknowledged
            and not (
                message.tcd in SERVICE_NAMES and self._response_deadlines.get(message.to, 0) > now
            )
        )

    def _take_seq(self, message: Message) -> int:
        spec = self._device.spec
        if message.request_seq is not None and spec.seq is SeqStyle.REPEAT_REQUEST:
            return message.request_seq
        single = spec.seq is SeqStyle.SINGLE and message.to != EVERYONE
        counter = _ALL_PEERS if single else message.to
        seq = (self._next_seq.get(counter, spec.first_seq) + message.seq_shift - 1) % MAX_SEQ + 1
        self._next_seq[counter] = seq % MAX_SEQ + 1
        return seq
