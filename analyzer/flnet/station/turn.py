"""One node's turn, from getting the token to passing it: what it sends, and when."""

from collections import deque
from collections.abc import Callable

from analyzer.flnet.station.device import NEXT_TICK, Device, Log
from analyzer.flnet.station.frames import Draft, decode
from analyzer.flnet.station.memory import Memory
from analyzer.flnet.station.messenger import Messenger
from analyzer.flnet.station.policy import Claim
from analyzer.flnet.station.roster import is_gone
from analyzer.flnet.station.settings import Mode
from analyzer.model import MICROSECOND, MILLISECOND
from dissectors.flnet.acks import Ack, encode_acks
from dissectors.flnet.codes import CYCLIC_PORT, Tcd
from dissectors.flnet.header import HEADER_SIZE, MAX_DATA_BYTES, node_address
from dissectors.flnet.status import ULS_RUN

TOKEN_GAP = 10 * MICROSECOND  # a separate token needs no preparing
_MAX_TURNS_HELD_BACK = 2


def allowed_cycle(rotation: int) -> int:
    """RCT in ms: 120 % of a rotation without messages."""
    return min(0xFFFF, -(-rotation * 6 // (5 * MILLISECOND)))


class Turn:
    def __init__(
        self, device: Device, messenger: Messenger, memory: Memory, finished: Callable[[bool], None]
    ) -> None:
        """`finished` is told whether the node overran its TW."""
        self.has_begun = False
        self._device = device
        self._schedule = device.schedule
        self._messenger = messenger
        self._memory = memory
        self._finished = finished
        self._tw = device.configured.tw * MILLISECOND
        self._frames: deque[Draft] = deque()
        self._sent = b""
        self._claimed_at = 0
        self._fixed_gap: int | None = None  # set by the policy, in place of the device's own timing
        self._last_rotation: tuple[int, int] | None = None  # its start, and the messages by then
        self._turns_held_back = 0

    def cancel(self) -> None:
        self._device.claim = None
        self.has_begun = False
        self._schedule.cancel("turn")

    def forget_ring(self) -> None:
        self.cancel()
        self._last_rotation = None

    def take(self, claim: Claim) -> None:
        device = self._device
        device.claim = claim
        self._claimed_at = self._schedule.due  # the TW runs while a tick is late
        interval = device.roster.order.interval
        wait = max(interval, device.settings.reaction)
        wait, self._fixed_gap = device.policy.pace(claim, wait, interval)
        self._schedule.at(self._claimed_at + wait, self._begin, "turn")

    def _is_overdue(self) -> bool:
        return self._schedule.now - self._claimed_at > self._tw

    def _finish(self) -> None:
        self.cancel()
        self._finished(self._is_overdue())

    def _begin(self) -> None:
        device = self._device
        claim = device.claim
        if claim is Claim.REISSUE and device.holder_heard_at > self._claimed_at:
            self.cancel()
            return
        if self._is_overdue():  # too late: the next member takes over
            self._finish()
            return
        self.has_begun = True
        if claim is not Claim.STOLEN:
            self._measure_rotation()
            device.log[Log.OTHERS_EXITS] += device.roster.next_rotation(self._drops)
        if claim is Claim.REISSUE:
            device.log[Log.REISSUES] += 1
        if device.roster.is_alone:
            self._finish()
            return
        messenger = self._messenger
        messages = messenger.take_frames() if messenger.is_busy() and self._has_time() else []
        now = self._schedule.now
        data = device.controller.sample(device.advert, bool(device.uls() & ULS_RUN), now)
        cyclic = _cyclic_frames(device, data, messenger.take_acks())
        if messages and len(cyclic) > 1 and device.policy.strikes("message-last"):
            self._frames = deque(cyclic[:-1] + messages + cyclic[-1:])
        else:
            self._frames = deque(messages + cyclic)
        wait = 0
        if pace := device.policy.stretch(self._frames, device.roster.order.interval):
            wait, self._fixed_gap = pace
        if self._claimed_at + wait > now:
            self._schedule.at(self._claimed_at + wait, self._send_next, "turn")
        else:
            self._send_next()

    def _drops(self, misses: int) -> bool:
        strikes = self._device.policy.strikes
        return not strikes("kept-member") if is_gone(misses) else strikes("early-drop")

    def _measure_rotation(self) -> None:
        device, now = self._device, self._claimed_at
        messages = device.policy.messages_in_ring(device.messages_heard)
        if self._last_rotation is not None:
            began, messages_before = self._last_rotation
            cycle = now - began
            _, longest, shortest = device.cycles
            device.cycles = cycle, max(cycle, longest), min(cycle, shortest or cycle)
            if messages == messages_before or not device.rct:
                device.rct = allowed_cycle(cycle)
        self._last_rotation = now, messages

    def _has_time(self) -> bool:
        device = self._device
        if not device.rct or device.claim is Claim.STOLEN:
            return False
        is_behind = device.cycles[0] > device.rct * MILLISECOND
        if is_behind and self._turns_held_back < _MAX_TURNS_HELD_BACK:
            self._turns_held_back += 1
            return False
        self._turns_held_back = 0
        return True

    def _send_next(self) -> None:
        if self._is_overdue() and not self._device.policy.finishes_late_turn:
            self._finish()
            return
        frame = self._frames.popleft()
        if not self._frames:
            self._address(frame)
        self._sent = self._device.send(frame)
        self._schedule.at(self._schedule.now + NEXT_TICK, self._go_on, "turn")

    def _go_on(self) -> None:
        device, now, sent = self._device, self._schedule.now, decode(self._sent)
        if sent and sent.is_cyclic and sent.data:
            self._memory.take(sent, now)
        if self._frames:
            self._schedule.at(now + self._gap(), self._send_next, "turn")
            return
        if sent:
            self._memory.end_turn(sent)
            device.holder, device.holder_heard_at = sent.dst, now
        self._finish()

    def _gap(self) -> int:
        if self._fixed_gap is not None:
            return self._fixed_gap
        device = self._device
        own = TOKEN_GAP if self._frames[0].is_bare_token else device.settings.block_gap
        interval = device.roster.order.interval
        if interval > own and not device.policy.strikes("no-own-interval"):
            return interval
        return own

    def _address(self, token: Draft) -> None:
        """Decided last of all, since a newcomer may have asked to join during the turn."""
        device, roster = self._device, self._device.roster
        successor = roster.order.successor
        if len(roster.adverts) > 2 and device.policy.strikes("token-skip"):
            successor = roster.after(successor)
        if successor != token.header.dst:
            token.header = token.header._replace(da=node_address(successor))


def _cyclic_frames(device: Device, data: bytes, acks: tuple[Ack, ...]) -> list[Draft]:
    """The blocks, with the ACKs ahead of the last one's data, and the token."""
    policy, dst = device.policy, device.roster.order.successor
    parts = [data[at : at + MAX_DATA_BYTES] for at in range(0, len(data), MAX_DATA_BYTES)] or [b""]
    blocks = policy.blocks([(cbn, len(parts), part) for cbn, part in enumerate(parts, 1)])
    separate = device.settings.mode is Mode.SEPARATE
    if data and policy.strikes("wrong-mode"):
        separate = not separate
    separate = separate and bool(data or acks or device.settings.empty_block)
    ack_list = encode_acks(acks) if acks else b""
    total = HEADER_SIZE + len(ack_list) + len(data)

    frames = []
    for position, (cbn, tbn, part) in enumerate(blocks, 1):
        is_last = position == len(blocks)
        tcd = Tcd.TOKEN if is_last and not separate else Tcd.CYCLIC
        body = ack_list + part if is_last else part
        frames.append(device.frame(tcd, CYCLIC_PORT, dst, body, (cbn, tbn, total)))
    if separate:
        frames.append(device.frame(Tcd.TOKEN, CYCLIC_PORT, dst, b""))
        frames[-1].is_bare_token = True
    return policy.cyclic_frames(frames)
