"""The faults that are waiting for their chance at one node, as its station's policy."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from random import Random

from analyzer.flnet.model.turns import HOLD_SHARE
from analyzer.flnet.simulator.controller import request_for
from analyzer.flnet.simulator.effects import LiveFault
from analyzer.flnet.simulator.scenario import NodeSpec, Scenario, Service, Traffic
from analyzer.flnet.simulator.timing import chosen_tw, safe_tw, usual_rotation, wire_time
from analyzer.flnet.station.events import Message
from analyzer.flnet.station.frames import Draft
from analyzer.flnet.station.policy import Block, Claim, Pace, Policy
from analyzer.flnet.station.roster import Order
from analyzer.flnet.station.server import ERROR_CODE, PROFILE
from analyzer.flnet.station.turn import TOKEN_GAP
from analyzer.model import MICROSECOND, MILLISECOND
from dissectors.flnet import codes, status
from dissectors.flnet.header import EVERYONE, HEADER_SIZE, MAX_MFT
from dissectors.flnet.services import encode_profile

_WARNING_CODE, _ALARM_CODE = 0x021, 0x0E4
_BARELY_LATE = 500 * MICROSECOND
_TW_AT = 38  # in a parameter response
_RECEIVE_ERRORS_AT = 32  # in a log
_RECEIVE_ERRORS = 5000
SLOWING_TURNS = 30


class FaultPolicy(Policy):
    finishes_late_turn = True  # so that a TW that is too short shows as an overrun

    def __init__(
        self, spec: NodeSpec, scenario: Scenario, random: Random, carried: Callable[[], int]
    ) -> None:
        self.intrudes = False
        self.armed: list[LiveFault] = []
        self.causes: dict[Message, LiveFault] = {}
        self.followers: dict[Message, Message] = {}
        self._spec, self._scenario = spec, scenario
        self._receive_errors = 0
        self._jitter_us = spec.jitter_us
        self._tw = chosen_tw(scenario, spec) * MILLISECOND
        self._link_mbps = scenario.link_mbps
        self._random = random
        self._carried = carried

    def find(self, name: str) -> LiveFault | None:
        return next((live for live in self.armed if live.fault.name == name), None)

    def is_armed(self, name: str) -> bool:
        return self.find(name) is not None

    def strikes(self, name: str) -> bool:
        """Ask only where the fault would change something: a yes is recorded as an effect."""
        live = self.find(name) if self.armed else None
        if live is None:
            return False
        live.strike()
        if live.count == live.limit:
            self.armed.remove(live)
        return True

    def intrusion(self, holder: int, order: Order) -> Message | Claim | None:
        """At a moment when that cannot pass for the start of a turn."""
        if holder == order.predecessor:
            return None
        if self.strikes("out-of-turn"):
            return request_for(Traffic(EVERYONE, Service.TRANSPARENT), self._random)
        # Where it can, the node waits for the lowest holder, whose token outlives the second one.
        is_its_moment = holder == order.numbers[0] or order.place < 2
        return Claim.STOLEN if is_its_moment and self.strikes("duplicate-token") else None

    def pace(self, claim: Claim, wait: int, interval: int) -> Pace:
        jitter = int(self._random.random() * self._jitter_us * MICROSECOND)
        if claim is Claim.STOLEN:
            return TOKEN_GAP, TOKEN_GAP
        if self.strikes("stalled-node"):
            return self._tw + 1, None
        if interval and self.strikes("no-interval"):
            return interval // 10, interval // 10
        if self.strikes("slowdown") and (live := self.find("slowdown")):
            wait += self._slowdown() * min(live.count, SLOWING_TURNS) // SLOWING_TURNS
        return wait + jitter, None

    def _slowdown(self) -> int:
        """A rotation more, as far as the TW leaves room to spare."""
        room = self._tw - safe_tw(self._scenario, self._spec) * MILLISECOND
        return max(0, min(usual_rotation(self._scenario), int(HOLD_SHARE * room)))

    def stretch(self, frames: Sequence[Draft], interval: int) -> Pace | None:
        """Spread the frames of a slow turn evenly."""
        if not self.armed:
            return None
        if self.strikes("late-token"):
            # A node that was silent for much longer than its TW would lose the token instead.
            length = self._tw * 5 // 4 if len(frames) > 1 else self._tw + _BARELY_LATE
        elif self.strikes("slow-node"):
            length = self._tw * 79 // 100
        elif self.strikes("tight-hold"):
            length = self._tw * 94 // 100
        else:
            return None
        sending = sum(wire_time(HEADER_SIZE + len(f.body), self._link_mbps) for f in frames)
        waiting = (length - sending) // len(frames)
        return waiting, max(waiting, interval)

    def messages_in_ring(self, heard: int) -> int:
        """The model lets every node tell, even of messages that did not reach it."""
        return self._carried()

    def uls(self, uls: int) -> int:
        if not self.armed:
            return uls
        if self.strikes("stop"):
            uls = 0
        if self.strikes("alarm"):
            return uls | status.ULS_ALARM | _ALARM_CODE
        return uls | status.ULS_WARNING | _WARNING_CODE if self.strikes("warning") else uls

    def lks(self, lks: int) -> int:
        if not self.armed:
            return lks
        if self.strikes("invalid-data"):
            lks &= ~status.LKS_DATA_VALID
        return lks | status.LKS_SIGNAL_ERROR if self.strikes("signal-error") else lks

    def blocks(self, blocks: list[Block]) -> list[Block]:
        if not (self.armed and blocks[0][2]):
            return blocks
        (_, tbn, first), *rest = blocks
        if self.strikes("wrong-block-count"):
            return [(1, tbn + 1, first), *rest] if rest else [(2, tbn, first)]
        if rest and self.strikes("swapped-blocks"):
            return [blocks[1], blocks[0], *blocks[2:]]
        if rest and self.strikes("repeated-block"):
            return [blocks[0], *blocks]
        if rest and self.strikes("missing-block"):
            return [*blocks[:-2], blocks[-1]]
        if self.strikes("short-data"):
            return [*blocks[:-1], (tbn, tbn, blocks[-1][2][:-2])]
        if rest and self.strikes("oversize-block"):
            second = blocks[1][2]
            return [(1, tbn, first + second[:2]), (2, tbn, second[2:]), *blocks[2:]]
        return blocks

    def cyclic_frames(self, frames: list[Draft]) -> list[Draft]:
        if not self.armed:
            return frames
        first = frames[0]
        if self.strikes("wrong-bsize"):
            first.header = first.header._replace(bsize=first.header.bsize + 200)
        wrong_port, wrong_type, wrong_mft = map(
            self.strikes, ("wrong-port", "wrong-p-type", "wrong-mft")
        )
        for frame in frames:
            if wrong_port:
                frame.port = codes.MESSAGE_PORT
            if wrong_type:
                frame.header = frame.header._replace(p_type=0x81)
            if wrong_mft:
                frame.header = frame.header._replace(mft=MAX_MFT + 10)
        return [replace(first, cut_at=40), *frames] if self.strikes("short-frame") else frames

    def messages(self, message: Message) -> list[Message]:
        # A fault that overlooks ACKs first shows in the last resend.
        if message in self.causes and not message.acks_to_overlook:
            self.causes[message].strike()
        return [message, self.followers[message]] if message in self.followers else [message]

    def response(self, response: Message) -> Message | None:
        body, strikes = response.body, self.strikes
        match None if response.m_rlt else response.tcd - codes.RESPONSE_OFFSET:
            case codes.Tcd.ECHO if strikes("no-response"):
                return None
            case codes.Tcd.ECHO if strikes("changed-echo"):
                body = bytes([body[0] ^ 0xFF]) + body[1:]
            case codes.Tcd.LOG_READ if strikes("unsupported"):
                response.m_rlt, body = codes.RESULT_UNSUPPORTED, b""
            case codes.Tcd.LOG_READ:
                body = self._with_receive_errors(body)
            case codes.Tcd.BYTE_READ | codes.Tcd.WORD_READ if strikes("error-response"):
                response.m_rlt, body = codes.RESULT_ERROR, ERROR_CODE
            case codes.Tcd.PARAMETER_READ:
                if strikes("wrong-parameters"):
                    body = body[:_TW_AT] + bytes([body[_TW_AT] % 255 + 1]) + body[_TW_AT + 1 :]
                body = body[:40] if strikes("short-response") else body
            case codes.Tcd.PROFILE_READ:
                body = encode_profile(PROFILE) if strikes("incomplete-profile") else body
                body = body[:-20] if strikes("broken-profile") else body
        response.body = body
        return response

    def _with_receive_errors(self, log: bytes) -> bytes:
        """The fault strikes just after a read, so that the next one shows it."""
        errors = self._receive_errors.to_bytes(4, "little")
        self._receive_errors += _RECEIVE_ERRORS * self.strikes("log-errors")
        return log[:_RECEIVE_ERRORS_AT] + errors + log[_RECEIVE_ERRORS_AT + len(errors) :]
