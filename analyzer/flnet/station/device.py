"""What the parts of a station share: settings, status, counters, timers and the way out."""

from enum import IntEnum

from analyzer.flnet.model.memory import Area
from analyzer.flnet.station.events import Output, Send
from analyzer.flnet.station.frames import Draft
from analyzer.flnet.station.policy import Claim, Controller, Policy
from analyzer.flnet.station.roster import Roster
from analyzer.flnet.station.settings import Mode, Settings
from analyzer.model.schedule import Schedule
from dissectors.flnet import status
from dissectors.flnet.codes import SOURCE_PORT
from dissectors.flnet.header import HEADER_SIZE, MAGIC, P_TYPE, Header, encode_header, node_address
from dissectors.flnet.services import LOG_VALUES

NEXT_TICK = 1  # a frame has left when the station is ticked again, however soon or late that is
_MODE_FIELD = {Mode.ATTACHED: 0x0000, Mode.SEPARATE: 0x8200}
_STRAY_PORT = 49152  # what a socket gets that was never bound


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

    def frame(
        self, tcd: int, port: int, dst: int, body: bytes, block: tuple[int, int, int] | None = None
    ) -> Draft:
        """A frame with the device's present state in its header. `block` is CBN, TBN and TFL."""
        area1, area2, tw, mft = self.advert
        size, mode = HEADER_SIZE + len(body), _MODE_FIELD[self.settings.mode]
        cbn, tbn, tfl = block or (1, 1, size)
        # In the order of the wire, since keywords are slow.
        # fmt: off
        header = Header(MAGIC, tfl, node_address(self.number), node_address(dst), self.v_seq, 0, 0,
                        self.uls(), 0, 0, mft, 0, 0, tcd, 0, *area1, *area2, mode, P_TYPE, 0,
                        cbn, tbn, size, self.policy.lks(self.lks), tw, self.rct)
        # fmt: on
        return Draft(header, body, port)

    def send(self, frame: Draft) -> bytes:
        datagram = (encode_header(frame.header) + frame.body)[: frame.cut_at]
        self.log[Log.SENDS] += 1
        source_port = _STRAY_PORT if self.policy.strikes("wrong-source-port") else SOURCE_PORT
        self.output.append(Send(datagram, frame.port, frame.to, source_port))
        return datagram
