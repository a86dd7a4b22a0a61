"""A master like Sharp's JW-50DN: the scan, and the messages of its PLC's program."""

from contextlib import suppress
from itertools import cycle
from random import Random

from analyzer.devicenet.simulator.bus import Bus
from analyzer.devicenet.simulator.client import Client, NoAnswerError, Pace, Steps
from analyzer.devicenet.simulator.link import Link, get
from analyzer.devicenet.simulator.messages import (
    DEVICENET,
    IDENTITY,
    SETTINGS,
    Choice,
    Group1,
    Group2,
    Identity,
    Request,
    Service,
    group_2,
)
from analyzer.devicenet.simulator.node import Node
from analyzer.devicenet.simulator.scenario import SHARP, Scenario
from analyzer.devicenet.simulator.server import BIT_RATE
from analyzer.devicenet.simulator.signals import Plant
from analyzer.model import MICROSECOND, MILLISECOND
from dissectors.can import MAX_DATA_BYTES

READ_STATUS = get(IDENTITY, 1, Identity.STATUS)
READ_SETTINGS = get(SETTINGS, 1, 1)
_PROGRAM = (
    READ_STATUS,
    get(IDENTITY, 1, Identity.NAME),
    Request(Service.SET, SETTINGS, 1, 1, bytes(range(12))),
    get(DEVICENET, 1, BIT_RATE),
    get(IDENTITY, 1, Identity.SERIAL),
    READ_SETTINGS,
    get(IDENTITY, 1, Identity.REVISION),
)
_MESSAGE_EVERY = 200 * MILLISECOND
_LEAST_PAUSE, _JITTER = 100 * MICROSECOND, 200 * MICROSECOND


class Master(Node):
    def __init__(self, bus: Bus, scenario: Scenario, random: Random, plant: Plant) -> None:
        spec = self._spec = scenario.master
        super().__init__(bus, spec.number, SHARP, random, spec.frame_gap_us * MICROSECOND)
        pace = Pace(self)
        self.links = {
            entry.number: Link(self, spec, pace, entry, self._answered, plant)
            for entry in sorted(scenario.slaves, key=lambda entry: entry.number)
        }
        self.is_scanning = True
        pace = Pace(self)  # the search does not hold up the scan list
        searched = scenario.free_addresses if spec.searches else ()
        self._searchers = [Client(self, spec, pace, number) for number in searched]
        self._isd = scenario.isd_ms * MILLISECOND
        self._awaited: dict[tuple[Link, Group1], None] = {}
        self._program = cycle(_PROGRAM)

    def go_online(self) -> None:
        super().go_online()
        for link in self.links.values():
            link.connect()
        for client in self._searchers:
            client.run(self._search(client))
        self._pause()
        if self._spec.messages:
            self.after(_MESSAGE_EVERY, self._send_message)

    def halt(self) -> None:
        super().halt()
        self._awaited.clear()
        for link in self.links.values():
            link.stop()

    def _search(self, client: Client) -> Steps[None]:
        while True:
            with suppress(NoAnswerError):
                yield from client.allocate(Choice(0))
            yield self._spec.retry_ms * MILLISECOND

    def _send_message(self) -> None:
        if running := [link for link in self.links.values() if link.is_running]:
            self.random.choice(running).post(next(self._program))
        self.after(_MESSAGE_EVERY, self._send_message)

    def _pause(self) -> None:
        pause = self._spec.pause_ms * MILLISECOND + _LEAST_PAUSE + self.random.randrange(_JITTER)
        self.after(pause, self._scan, self)

    def _scan(self) -> None:
        """The commands go out back to back. The ISD counts from the last of them."""
        running = [link for link in self.links.values() if link.is_running and self.is_scanning]
        strobed = [link for link in running if link.entry.is_strobed]
        polled = [link for link in running if link.entry.is_polled]
        self._awaited = dict.fromkeys(
            [(link, Group1.STROBE_RESPONSE) for link in strobed]
            + [(link, Group1.POLL_RESPONSE) for link in polled]
        )
        if not self._awaited:
            self._pause()
        if strobed:
            command, strobe = bytes(MAX_DATA_BYTES), group_2(self.number, Group2.STROBE)
            self.send_io(strobe, command, None if polled else self._wait, may_spoil=False)
        for link in polled:
            link.poll(self._wait if link is polled[-1] else None)

    def _wait(self) -> None:
        if self._awaited:
            self.after(self._isd, self._give_up, self)

    def _answered(self, link: Link, message: Group1) -> None:
        if (link, message) in self._awaited:
            del self._awaited[link, message]
            if not self._awaited:
                self._pause()

    def _give_up(self) -> None:
        late, self._awaited = self._awaited, {}
        for link, message in late:
            link.time_out(message)
        self._pause()
