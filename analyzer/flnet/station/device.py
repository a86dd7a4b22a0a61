"""What the parts of a station share: settings, status, counters, timers and the way out."""

from enum import IntEnum
from typing import Any

from analyzer.flnet.station.events import Output, Send
from analyzer.flnet.station.frames import Draft
from analyzer.flnet.station.policy import Claim, Controller, Policy
from analyzer.flnet.station.roster import Roster
from analyzer.flnet.station.schedule import Schedule
from analyzer.flnet.station.settings import Area, Mode, Settings
from dissectors.flnet import status
from dissectors.flnet.codes import RING_CODES
from dissectors.flnet.header import EVERYONE, HEADER_SIZE, Header, encode_header, node_address
from dissectors.flnet.services import LOG_VALUES

NEXT_TICK = 1  # a frame has left when the station is ticked again, however soon or late that is
_MODE_FIELD = {Mode.ATTACHED: 0x0000, Mode.SEPARATE: 0x8200}


class Log(IntEnum):
    """The counters that a station keeps, by their index in a log response."""

    SENDS = 0
    RESENDS = 36
    RESEND_LIMIT = 37
    DUPLICATE_TOKENS = 60
    DISCARDED_TOKENS = 61
    REISSUES = 62
    HOLDING_TIMEOUTS = 66
    JOINS = 74
    OWN_EXITS = 75
    SKIPPED_EXITS = 76
    OTHERS_EXITS = 77


class Device:
    def __init__(self, settings: Settings, policy: Policy, controller: Controller) -> None:
        self.settings = settings
        self.policy = policy
        self.controller = controller
        self.number = settings.number
        self.names = settings.names
        self.configured = settings.advert  # announced from the next joining on
        self.schedule = Schedule()
        self.output: list[Output] = []
        self.claim: Claim | None = None
        self.holder = self.holder_heard_at = self.messages_heard = 0
        self.log = [0] * LOG_VALUES
        self.reset(0)

    def reset(self, v_seq: int) -> None:
        """Lose everything that a device loses with its power."""
        self.v_seq = v_seq
        self.is_running = True
        self.log_at_clearing = self.log.copy()
        self.forget_ring()

    def forget_ring(self) -> None:
        self.advert = self.configured
        self.lks = status.LKS_CONFIGURED | status.LKS_DATA_VALID
        self.roster = Roster(self.number, self.advert)
        self.rct = 0
        self.cycles = (0, 0, 0)  # the last, longest and shortest rotation

    def give_up_areas(self) -> None:
        self.advert = self.configured._replace(area1=Area(), area2=Area())
        self.lks = status.LKS_CONFIGURED | status.LKS_OVERLAP
        self.roster.enter(self.number, self.advert)

    def uls(self) -> int:
        return self.policy.uls(status.ULS_RUN if self.is_running else 0)

    def frame(self, tcd: int, port: int, dst: int, body: bytes, **fields: Any) -> Draft:
        """A frame with the device's present state in its header; `fields` adds to that."""
        area1, area2, tw, mft = self.advert
        size = HEADER_SIZE + len(body)
        header = Header(
            sa=node_address(self.number),
            da=node_address(dst),
            v_seq=self.v_seq,
            uls=self.uls(),
            mft=mft,
            tcd=tcd,
            c_ad1=area1.address,
            c_sz1=area1.size,
            c_ad2=area2.address,
            c_sz2=area2.size,
            mode=_MODE_FIELD[self.settings.mode],
            bsize=size,
            lks=self.lks,
            tw=tw,
            rct=self.rct,
            **{"tfl": size, "cbn": 1, "tbn": 1, **fields},
        )
        return Draft(header, body, port)

    def send(self, frame: Draft) -> bytes:
        header = frame.header
        datagram = (encode_header(header) + frame.body)[: frame.cut_at]
        self.log[Log.SENDS] += 1
        to = EVERYONE if header.tcd in RING_CODES else header.dst
        self.output.append(Send(datagram, frame.port, to))
        return datagram
