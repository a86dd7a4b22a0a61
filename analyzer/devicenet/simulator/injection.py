"""What each fault does when its time comes, and when it ends."""

from collections.abc import Callable
from functools import partial

from analyzer.devicenet.simulator.bus import Port, frame_bits
from analyzer.devicenet.simulator.effects import LiveFault
from analyzer.devicenet.simulator.faults import FAULTS, Trait
from analyzer.devicenet.simulator.master import READ_SETTINGS, READ_STATUS
from analyzer.devicenet.simulator.messages import Request
from analyzer.devicenet.simulator.network import Network
from analyzer.devicenet.simulator.node import FAULT_SPACING, Node, State
from analyzer.devicenet.simulator.scenario import OMRON, Fault, Scenario, SlaveSpec
from analyzer.model import SECOND
from analyzer.model.schedule import Action
from analyzer.simulation.records import nanoseconds
from dissectors.can import MAX_DATA_BYTES
from dissectors.devicenet.identifiers import can_id_of

_BITS_A_RELEASE = 4000
_STREAM_MESSAGE_ID = 2
_STREAM_PAUSE = 0.05  # of a frame, in which others get onto the bus


def schedule(network: Network, live: LiveFault) -> None:
    if Trait.BUILT_IN in FAULTS[live.fault.name].traits:
        live.struck(network.origin)
    else:
        at = network.origin + nanoseconds(live.fault.at)
        network.clock.at(at, _Injection(network, live).begin)


def spoiled_slave(fault: Fault, scenario: Scenario) -> SlaveSpec | None:
    """The slave whose outputs a master's fault strikes: the first that has enough of them."""
    least = MAX_DATA_BYTES if Trait.NEEDS_FRAGMENTS in FAULTS[fault.name].traits else 0
    return next((slave for slave in scenario.slaves if slave.bytes_out > least), None)


class _Injection:
    def __init__(self, network: Network, live: LiveFault) -> None:
        self._network = network
        self._live = live
        self._clock = network.clock
        self._master = network.master
        number = live.fault.node
        self._node = self._master if number is None else network.node(number)
        self._faults = network.bus.faults if number is None else self._node.faults

    def begin(self) -> None:
        """While it is armed, the node asks for it wherever it can go wrong."""
        self._faults.armed.append(self._live)
        self._at_the_end(lambda: self._faults.armed.remove(self._live))
        actions: dict[str, Action] = {
            "power-loss": self._cut_power,
            "power-cycle": self._cut_power,
            "master-restart": self._cut_power,
            "unit-swap": self._swap_unit,
            "pulled-cable": self._pull_cable,
            "master-cable": self._pull_cable,
            "overload": lambda: self._stream(Port(self._network.bus)),
            "duplicate-address": self._switch_on_twin,
            "master-stall": self._stall,
            "release": self._release,
            "wrong-size": self._pick_slave,
            "missing-fragment": self._pick_slave,
            "swapped-fragments": self._pick_slave,
            "short-frame": lambda: self._repeat(self._send_bare_header, FAULT_SPACING),
            "error-response": lambda: self._repeat(self._post(READ_SETTINGS), FAULT_SPACING),
            "no-response": self._read_once,
            "major-fault": lambda: self._repeat(self._post(READ_STATUS), SECOND),
            "heartbeat-fault": lambda: self._repeat(self._beat, SECOND),
            "shutdown": lambda: self._when_online(self._shut_down),
        }
        if action := actions.get(self._live.fault.name):
            action()

    def _at_the_end(self, action: Action) -> None:
        if self._live.lasts is not None:
            self._clock.at(self._clock.now + self._live.lasts, action)

    def _strike(self) -> None:
        self._live.struck(self._clock.now)

    def _repeat(self, action: Action, every: int) -> None:
        """For as long as the fault lasts, and has strikes left."""
        if self._live in self._faults.armed and self._live.strikes < self._live.count:
            if self._node.state is State.ONLINE:
                action()
            self._clock.at(self._clock.now + every, lambda: self._repeat(action, every))

    def _when_online(self, action: Action) -> None:
        if self._node.state is State.ONLINE:
            action()
        else:
            self._clock.at(self._clock.now + FAULT_SPACING, lambda: self._when_online(action))

    def _cut_power(self) -> None:
        self._strike()
        self._node.switch_off()
        self._at_the_end(self._node.switch_on)

    def _swap_unit(self) -> None:
        self._cut_power()
        self._node.serial = self._node.random.getrandbits(32)

    def _pull_cable(self) -> None:
        port = self._node.port

        def plug_in() -> None:
            port.cables_pulled -= 1

        self._strike()
        port.cables_pulled += 1
        port.queue.clear()
        self._at_the_end(plug_in)

    def _stream(self, port: Port) -> None:
        if self._live in self._faults.armed:
            self._strike()
            can_id = can_id_of(3, _STREAM_MESSAGE_ID, self._network.scenario.free_addresses[-1])
            data = (self._live.strikes & 0xFF).to_bytes(MAX_DATA_BYTES, "little")
            port.gap = round(_STREAM_PAUSE * frame_bits(can_id, data) * self._network.bus.bit_time)
            port.send(can_id, data, lambda: self._stream(port))

    def _switch_on_twin(self) -> None:
        def switch_on() -> None:
            self._strike()
            dice = self._network.dice(f"twin/{self._clock.now}")
            Node(self._network.bus, self._node.number, OMRON, dice).switch_on()

        self._when_online(switch_on)

    def _stall(self) -> None:
        def stall() -> None:
            self._strike()
            self._master.switch_off()
            self._master.after(self._live.lasts or 0, self._master.go_online)

        self._when_online(stall)

    def _release(self) -> None:
        def release() -> None:
            self._strike()
            for index, link in enumerate(self._master.links.values()):
                delay = index * _BITS_A_RELEASE * self._network.bus.bit_time
                self._master.after(delay, partial(link.release, self._live.lasts or 0))

        self._when_online(release)

    def _pick_slave(self) -> None:
        slave = spoiled_slave(self._live.fault, self._network.scenario)
        if slave and self._node is self._master:
            self._master.links[slave.number].is_spoiled = True

    def _send_bare_header(self) -> None:
        if slave := self._network.slaves.get(self._node.number):
            self._strike()
            slave.announce(b"")
        elif link := next((each for each in self._master.links.values() if each.is_running), None):
            self._strike()
            link.client.send_bare_header()

    def _post(self, request: Request) -> Callable[[], None]:
        return partial(self._master.links[self._node.number].post, request)

    def _read_once(self) -> None:
        self._live.count = 1
        self._post(READ_STATUS)()  # only a pair shows that a UCMM connection is explicit
        self._post(READ_SETTINGS)()

    def _beat(self) -> None:
        self._network.slaves[self._node.number].beat()

    def _shut_down(self) -> None:
        self._strike()
        self._network.slaves[self._node.number].announce_shutdown()
        self._node.state = State.OFF
