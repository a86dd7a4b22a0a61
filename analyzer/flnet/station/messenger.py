"""A node's messages: the queue, SEQ counting, ACKs and resends.

To each peer, one message is under way until its ACK comes, and one request until its response.
"""

from analyzer.flnet.station.device import Device, Log
from analyzer.flnet.station.events import Message, Received, Undelivered
from analyzer.flnet.station.frames import Draft, Frame
from analyzer.flnet.station.server import REQUEST_CODES, Server
from analyzer.flnet.station.settings import MAX_SEQ, SeqStyle
from analyzer.model import MILLISECOND, SECOND
from dissectors.flnet.acks import ACK_DELIVERED, MAX_ACKS, Ack
from dissectors.flnet.codes import MESSAGE_PORT, RESPONSE_OFFSET, Tcd
from dissectors.flnet.header import EVERYONE

ACK_WAIT = 100 * MILLISECOND
RESPONSE_WAIT = 5 * SECOND
_BUFFER_FULL = 2
_MAX_WAITING = 4096  # messages, and likewise ACKs
_ALL_PEERS = 0  # the key of a single 1:1 counter


class Messenger:
    def __init__(self, device: Device) -> None:
        self._device = device
        self._server = Server(device)
        self._queue: list[Message] = []
        self._unacknowledged: dict[int, Message] = {}
        self._requests: dict[int, tuple[int, Message | None]] = {}  # with their deadlines
        self._acks: list[Ack] = []
        self._next_seq: dict[int, int] = {}
        self._last_received: dict[int, tuple[int, int, int]] = {}

    @property
    def owes_response(self) -> bool:
        messages = (*self._queue, *self._unacknowledged.values())
        return any(message.request_seq is not None for message in messages)

    def is_busy(self) -> bool:
        return bool(self._queue or self._unacknowledged or self._device.controller.has_traffic)

    def post(self, message: Message) -> None:
        self._queue.append(message)

    def abandon(self) -> None:
        """On leaving the ring, drop the exchanges that were under way."""
        self._queue = [message for message in self._queue if message.request_seq is None]
        self._unacknowledged.clear()
        self._requests.clear()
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

    def take_frames(self) -> list[Draft]:
        """This turn's message, if there is one: a resend first, then a response, then the rest."""
        device = self._device
        self._queue += device.controller.traffic(self._queue, device.schedule.now)
        message = self._next_resend() or self._next_new()
        return list(map(self.frame_for, device.policy.messages(message))) if message else []

    def frame_for(self, message: Message) -> Draft:
        now = self._device.schedule.now
        if not message.sends:
            message.seq = self._take_seq(message)
        message.sends += 1
        self._device.messages_heard += 1
        if message.to != EVERYONE:
            message.due = now + ACK_WAIT
            self._unacknowledged[message.to] = message
            if message.tcd in REQUEST_CODES:
                self._requests[message.to] = now + RESPONSE_WAIT, message
        frame = self._device.frame(message.tcd, MESSAGE_PORT, message.to, message.body)
        frame.to = message.to
        frame.header = frame.header._replace(
            seq=message.seq, m_add=message.m_add, m_sz=message.m_sz, m_rlt=message.m_rlt
        )
        return frame

    def hear(self, frame: Frame) -> None:
        tcd, request = frame.header.tcd, None
        if frame.dst != EVERYONE and not self._acknowledge(frame):
            return
        if tcd not in REQUEST_CODES:
            if tcd - RESPONSE_OFFSET in REQUEST_CODES:
                _, asked = self._requests.pop(frame.src, (0, None))
                request = asked if asked and asked.tcd == tcd - RESPONSE_OFFSET else None
            self._device.output.append(Received(frame.header, frame.data, request))
        elif frame.dst != EVERYONE:
            if response := self._device.policy.response(self._server.answer(frame)):
                self.post(response)
        elif tcd == Tcd.LOG_CLEAR:  # the one service that a broadcast carries out, unanswered
            self._server.answer(frame)

    def _acknowledge(self, frame: Frame) -> bool:
        """Returns whether the message is accepted, and no resend."""
        header = frame.header
        if len(self._acks) >= _MAX_WAITING or self._device.policy.strikes("withheld-ack"):
            return False
        is_full = len(self._queue) >= _MAX_WAITING or self._device.policy.strikes("buffer-full")
        status = _BUFFER_FULL if is_full else ACK_DELIVERED
        self._acks.append(Ack(header.tcd, status, header.sa, header.v_seq, header.seq))
        identity = header.v_seq, header.seq, header.tcd
        is_repeat = self._last_received.get(frame.src) == identity
        if is_full or (is_repeat and not self._device.policy.strikes("served-twice")):
            return False
        self._last_received[frame.src] = identity
        return True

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

    def _next_resend(self) -> Message | None:
        device = self._device
        for peer, message in list(self._unacknowledged.items()):
            if message.due > device.schedule.now:
                continue
            if peer in device.roster.adverts and (
                message.sends <= message.max_resends or device.policy.strikes("endless-resends")
            ):
                device.log[Log.RESENDS] += 1
                return message
            device.log[Log.RESEND_LIMIT] += 1
            device.output.append(Undelivered(message))
            del self._unacknowledged[peer]
            self._requests.pop(peer, None)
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
        now = self._device.schedule.now
        deadline, _ = self._requests.get(message.to, (0, None))
        return (
            message.due <= now
            and message.to in self._device.roster.adverts
            and message.to not in self._unacknowledged
            and not (message.tcd in REQUEST_CODES and deadline > now)
        )

    def _take_seq(self, message: Message) -> int:
        settings = self._device.settings
        if message.request_seq is not None and settings.seq is SeqStyle.REPEAT_REQUEST:
            return message.request_seq
        single = settings.seq is SeqStyle.SINGLE and message.to != EVERYONE
        counter = _ALL_PEERS if single else message.to
        seq = self._next_seq.get(counter, settings.first_seq)
        is_stuck = counter in self._next_seq and self._device.policy.strikes("stuck-seq")
        seq = (seq + message.seq_shift - is_stuck - 1) % MAX_SEQ + 1
        self._next_seq[counter] = seq % MAX_SEQ + 1
        return seq
