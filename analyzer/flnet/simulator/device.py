"""What a device knows of itself: settings, addresses, status and counters."""

from enum import Enum, IntEnum, auto
from operator import add
from random import Random
from typing import Any

from analyzer.flnet.simulator.clock import Clock
from analyzer.flnet.simulator.effects import ArmedFaults
from analyzer.flnet.simulator.ethernet import (
    BROADCAST_HOST,
    BROADCAST_MAC,
    USUAL_SUBNET,
    mac_address,
    udp_packet,
)
from analyzer.flnet.simulator.frames import Advert, Frame
from analyzer.flnet.simulator.roster import Roster
from analyzer.flnet.simulator.scenario import Area, IpIdStyle, Mode, NodeSpec, Scenario
from analyzer.flnet.simulator.timing import chosen_tw
from analyzer.model.units import MILLISECOND
from dissectors.flnet import status
from dissectors.flnet.codes import SOURCE_PORT
from dissectors.flnet.header import HEADER_SIZE, Header, encode_header, node_address
from dissectors.flnet.names import Names

LOG_COUNTERS = 128
_MODE_FIELD = {Mode.ATTACHED: 0x0000, Mode.SEPARATE: 0x8200}
_JIFFY = 4 * MILLISECOND
_WARNING_CODE, _ALARM_CODE = 0x021, 0x0E4


class Log(IntEnum):
    """The counters that a simulated device keeps, by their index in a log response."""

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


class Claim(Enum):
    """Why a node believes that it may send."""

    TOKEN = auto()
    REISSUE = auto()
    STOLEN = auto()


class Device:
    def __init__(self, spec: NodeSpec, scenario: Scenario, clock: Clock, unit: int = 0) -> None:
        self.spec = spec
        self.clock = clock
        self.number = spec.number
        self.mode = scenario.mode
        self.claim: Claim | None = None
        self.random = Random(f"{scenario.seed}/node/{spec.number}/{unit}")
        self.faults = ArmedFaults()
        self.mac = mac_address(spec.number, unit)
        self.subnet = USUAL_SUBNET
        self.host = spec.number
        self.breaks: frozenset[object] = frozenset()  # what cuts it off from the capture point
        name = f"NODE{spec.number}" if spec.name is None else spec.name
        self.names = Names(name, spec.vendor, spec.model)
        self.settings = Advert(spec.area1, spec.area2, chosen_tw(scenario, spec), spec.mft)
        self.log = [0] * LOG_COUNTERS
        self.cleared = [0] * LOG_COUNTERS
        self._counts_ip_ids = spec.ip_id is IpIdStyle.COUNTING
        self.reset()

    def reset(self) -> None:
        """Lose everything that a device loses with its power."""
        self.v_seq = self.random.randrange(1, 2**32)
        self._ip_id = self.random.randrange(2**16)
        self._linux_ids: dict[int, tuple[int, int]] = {}
        self.is_running = True
        self.clear_log()
        self.forget_ring()

    def clear_log(self) -> None:
        self.cleared = list(map(add, self.cleared, self.log))
        self.log = [0] * LOG_COUNTERS

    def forget_ring(self) -> None:
        self.advert = self.settings
        self.lks = status.LKS_CONFIGURED | status.LKS_DATA_VALID
        self.roster = Roster(self.number, self.advert)
        self.rct = 0
        self.cycles = (0, 0, 0)  # the last, longest and shortest rotation

    def give_up_areas(self) -> None:
        self.advert = self.settings._replace(area1=Area(), area2=Area())
        self.lks = status.LKS_CONFIGURED | status.LKS_OVERLAP
        self.roster.enter(self.number, self.advert)

    def uls(self) -> int:
        uls = status.ULS_RUN if self.is_running else 0
        if self.faults:
            if self.faults.strikes("stop"):
                uls = 0
            if self.faults.strikes("alarm"):
                uls |= status.ULS_ALARM | _ALARM_CODE
            elif self.faults.strikes("warning"):
                uls |= status.ULS_WARNING | _WARNING_CODE
        return uls

    def state(self) -> tuple[object, ...]:
        """What can change in the headers that `frame` makes, besides the advert."""
        return self.v_seq, self.uls(), self.lks, self.rct

    def frame(self, tcd: int, port: int, dst: int, body: bytes, **fields: Any) -> Frame:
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
            mode=_MODE_FIELD[self.mode],
            bsize=size,
            lks=self.lks,
            tw=tw,
            rct=self.rct,
            **{"tfl": size, "cbn": 1, "tbn": 1, **fields},
        )
        return Frame(header, encode_header(header), body, port, self.number, dst, self.advert)

    def packet(self, frame: Frame, receiver: "Device | None") -> bytes:
        """The frame as it leaves the device: to one receiver, or else to everyone."""
        mac, host = (receiver.mac, receiver.host) if receiver else (BROADCAST_MAC, BROADCAST_HOST)
        if self._counts_ip_ids:
            self._ip_id = (self._ip_id + 1) & 0xFFFF
        elif self.spec.ip_id is IpIdStyle.RANDOM:
            self._ip_id = self.random.getrandbits(16)
        elif self.spec.ip_id is IpIdStyle.LINUX:
            self._ip_id = self._linux_id(host)
        self.log[Log.SENDS] += 1
        return udp_packet(
            (self.mac, mac),
            (self.subnet | self.host, self.subnet | host),
            (SOURCE_PORT, frame.port),
            self._ip_id,
            (frame.encoded_header + frame.body)[: frame.cut_at],
        )

    def _linux_id(self, host: int) -> int:
        """A counter for each destination, which skips at random up to the jiffies that it idled."""
        now = self.clock.now // _JIFFY
        last, used = self._linux_ids.get(host) or (self.random.getrandbits(16), now)
        ip_id = (last + 1 + self.random.randrange(max(1, now - used))) & 0xFFFF
        self._linux_ids[host] = ip_id, now
        return ip_id
