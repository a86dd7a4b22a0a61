"""Starts and ends faults.

Most faults are only armed here: the node's policy applies them at the point where it would
go wrong. The others act from outside, on power, wiring, settings or a message queue.
"""

from collections.abc import Callable
from functools import partial

from analyzer.flnet.model.memory import Area
from analyzer.flnet.simulator.controller import areas_request, request_for
from analyzer.flnet.simulator.effects import LiveFault
from analyzer.flnet.simulator.faults import Trait
from analyzer.flnet.simulator.node import Node
from analyzer.flnet.simulator.ring import Ring
from analyzer.flnet.simulator.scenario import Fault, Service, Traffic
from analyzer.flnet.station.ethernet import mac_address
from analyzer.flnet.station.events import Message, State
from analyzer.model import MILLISECOND
from analyzer.model.schedule import Action
from analyzer.simulation.records import nanoseconds
from dissectors.flnet.header import AREA2_WORDS, EVERYONE, MAX_DATA_BYTES, NODE_NUMBERS

_RESERVED_CODE = 61_000
_TWIN_ANNOUNCEMENTS = 3

# Faults of a server, and the request with which the peer brings each of them out.
_PROVOKED_BY = {
    "changed-echo": Service.ECHO,
    "no-response": Service.ECHO,
    "buffer-full": Service.ECHO,
    "short-response": Service.PARAMETER_READ,
    "broken-profile": Service.PROFILE_READ,
    "wrong-parameters": Service.PARAMETER_READ,
    "incomplete-profile": Service.PROFILE_READ,
    "bad-profile": Service.PROFILE_READ,
    "error-response": Service.WORD_READ,
    "unsupported": Service.LOG_READ,
    "log-errors": Service.LOG_READ,
}


def schedule(ring: Ring, live: LiveFault) -> None:
    ring.clock.at(nanoseconds(live.at), partial(_begin, ring, live))


def _begin(ring: Ring, live: LiveFault) -> None:
    undo = _ACTIONS.get(live.fault.name, _arm)(ring, live)
    if Trait.NEWCOMER in live.kind.traits:
        ring.restore_power(live.nodes[0])
    if undo and live.duration is not None:
        ring.clock.at(ring.clock.now + nanoseconds(live.duration), undo)


def _victim(ring: Ring, live: LiveFault) -> Node:
    return ring.nodes[live.nodes[0]]


def _arm(ring: Ring, live: LiveFault) -> Action:
    faults = _victim(ring, live).faults
    faults.armed.append(live)
    faults.intrudes |= live.fault.name in ("out-of-turn", "duplicate-token")
    ring.wire.rewired()

    def disarm() -> None:
        faults.armed.remove(live)
        ring.wire.rewired()

    return disarm


def _strike_if_on(ring: Ring, live: LiveFault) -> None:
    if any(ring.nodes[number].station.state is not State.OFF for number in live.nodes):
        live.strike()


def _cut_power(ring: Ring, live: LiveFault) -> Action:
    _strike_if_on(ring, live)
    for number in live.nodes:
        ring.cut_power(number)

    def restore() -> None:
        for number in live.nodes:
            if live.fault.name == "unit-swap":
                ring.nodes[number].mac = mac_address(number, ring.next_unit())
            ring.restore_power(number)

    return restore


def _cut_wiring(ring: Ring, live: LiveFault) -> Action:
    """Devices reach each other when the same breaks lie between them and the capture point."""
    one_break = live.fault.name == "split-ring"
    breaks = {ring.nodes[n]: (live, 0 if one_break else n) for n in live.nodes}
    _strike_if_on(ring, live)

    def toggle() -> None:
        for node, place in breaks.items():
            node.breaks ^= {place}
        ring.wire.rewired()

    toggle()
    return toggle


def _add_twin(ring: Ring, live: LiveFault) -> None:
    twin = ring.add_node(_victim(ring, live).spec, ring.next_unit())
    ring.power_on(twin)
    if live.fault.name == "duplicate-request":
        twin.faults.armed.append(live)
        return
    live.strike()
    for index in range(_TWIN_ANNOUNCEMENTS):
        time = ring.clock.now + index * 100 * MILLISECOND
        ring.clock.at(time, partial(ring.wire.announce, twin))


def _misconfigure(ring: Ring, live: LiveFault) -> None:
    node = _victim(ring, live)
    match live.fault.name:
        case "wrong-address":
            unused = [host for host in NODE_NUMBERS if host not in ring.nodes]
            node.host = unused[-1] if unused else live.peer
        case "wrong-subnet":
            node.subnet -= 0x100
        case "area-past-end":
            area1, area2, _, _ = node.station.configured
            node.station.configure(area1, Area(AREA2_WORDS - 1, max(2, area2.size)))
        case _:
            taken = ring.nodes[live.peer].station.configured
            area1 = Area(taken.area1.address, min(taken.area1.size, 4))
            area2 = Area(taken.area2.address, min(taken.area2.size, 64))
            node.station.configure(area1, area2)
    _arm(ring, live)


def _provoke(ring: Ring, live: LiveFault) -> None:
    client = ring.nodes[live.peer]
    traffic = Traffic(live.nodes[0], _PROVOKED_BY[live.fault.name])
    for _ in range(2 if live.fault.name == "log-errors" else 1):
        client.station.post(request_for(traffic, client.random))
    _arm(ring, live)


def _silence_successor(ring: Ring, live: LiveFault) -> Action:
    if live.fault.name == "kept-member":
        ring.cut_power(live.peer)
    else:
        stall = Fault("stalled-node", live.peer, live.at)
        _arm(ring, LiveFault(stall, ring.scenario, ring.clock))
    return _arm(ring, live)


def _post_messages(ring: Ring, live: LiveFault) -> None:
    """The station itself then goes wrong in sending them."""
    node, is_stuck = _victim(ring, live), live.fault.name == "stuck-seq"
    traffic = Traffic(live.peer if is_stuck else EVERYONE, Service.TRANSPARENT)
    for _ in range(2 if is_stuck else live.fault.count or 1):
        node.station.post(request_for(traffic, node.random))
    _arm(ring, live)


def _shrink_area(ring: Ring, live: LiveFault) -> None:
    area1, area2, _, _ = _victim(ring, live).station.configured
    if area2.size:
        area2 = area2._replace(size=area2.size // 2)
    else:
        area1 = area1._replace(size=area1.size // 2)
    request = areas_request(live.nodes[0], area1, area2)
    if live.fault.name == "ignored-write":
        _arm(ring, live)
    else:
        ring.nodes[live.peer].faults.causes[request] = live
    ring.nodes[live.peer].station.post(request)


def _send_bad_message(ring: Ring, live: LiveFault) -> None:
    node = _victim(ring, live)

    def new(to: int, service: Service = Service.TRANSPARENT) -> Message:
        return request_for(Traffic(to, service), node.random)

    message = new(live.peer)
    match live.fault.name:
        case "oversize-message":
            message.to, message.body = EVERYONE, bytes(MAX_DATA_BYTES + 16)
        case "reserved-code":
            message.to, message.tcd = EVERYONE, _RESERVED_CODE
        case "message-burst":
            message.to, node.faults.followers[message] = EVERYONE, new(EVERYONE)
        case "missed-ack":
            message.acks_to_overlook = 1
        case "too-many-resends":
            message.acks_to_overlook = message.max_resends = 5
        case "remote-write":
            message = new(live.peer, Service.WORD_WRITE)
        case "remote-stop":
            message = new(live.peer, Service.STOP)
        case name:
            for _ in range(3):  # a count has to be under way before it can go wrong
                node.station.post(new(live.peer))
            message.seq_shift = 1000 if name == "seq-jump" else -3
    node.faults.causes[message] = live
    node.station.post(message)


# fmt: off
_ACTIONS: dict[str, Callable[[Ring, LiveFault], Action | None]] = {
    **dict.fromkeys(("power-loss", "power-cycle", "unit-swap", "blackout"), _cut_power),
    **dict.fromkeys(("pulled-cable", "split-ring", "switch-outage"), _cut_wiring),
    **dict.fromkeys(("duplicate-number", "duplicate-request"), _add_twin),
    **dict.fromkeys(("wrong-address", "wrong-subnet", "area-past-end", "overlap",
                     "unchecked-overlap"), _misconfigure),
    **dict.fromkeys(("oversize-message", "reserved-code", "message-burst", "missed-ack",
                     "too-many-resends", "seq-jump", "seq-back", "remote-write", "remote-stop"),
                    _send_bad_message),
    **dict.fromkeys(("kept-member", "early-drop"), _silence_successor),
    **dict.fromkeys(("message-last", "stuck-seq"), _post_messages),
    **dict.fromkeys(_PROVOKED_BY, _provoke),
    **dict.fromkeys(("new-areas", "ignored-write"), _shrink_area),
}
# fmt: on
