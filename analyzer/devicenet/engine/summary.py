"""A bus's trackers as a `BusReport`."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict

from analyzer.devicenet.engine.bus import Bus
from analyzer.devicenet.engine.links import Link
from analyzer.devicenet.engine.nodes import Node
from analyzer.devicenet.engine.routes import Routes
from analyzer.devicenet.engine.streams import Stream
from analyzer.devicenet.model.events import IoKind
from analyzer.devicenet.model.results import BusNode, BusReport
from analyzer.model import MILLISECOND, SECOND
from dissectors.devicenet.identifiers import IDENTIFIERS, BodyFormat, Usage, can_id_of
from dissectors.devicenet.vendors import vendor_name

_INPUT_MESSAGES = {IoKind.MULTICAST: 0xC, IoKind.COS: 0xD, IoKind.STROBE: 0xE, IoKind.POLL: 0xF}
_EXPLICIT_MESSAGES, _POLL_MESSAGE = (3, 4), 5


def summarize(bus: Bus) -> BusReport:
    routes = bus.routes
    routes.count_up()
    routes.connections.fold_times()
    wire, nodes, scans = routes.wire, routes.nodes, routes.connections.scans
    master = nodes.main_master
    heard = sorted({*(number for number, node in nodes.items() if node.frames), *nodes.masters})
    polled = {link.slave.number for link in routes.connections.links if link.polls}
    admission, exchanges = routes.services.admission, routes.services.exchanges
    rate = wire.bits * SECOND / wire.time if wire.time else None
    return BusReport(
        id=bus.report.bus,
        frames=bus.devicenet_frames,
        master=master,
        scan=scans.times.statistics(),
        scan_series=scans.times.series(),
        nodes=tuple(_node(routes, nodes[number]) for number in heard),
        unanswered=tuple(sorted({*polled, *admission.asked} - {*heard, *admission.searched()})),
        bitrate=bus.bitrate,
        bits_per_second=rate,
        load=rate / bus.bitrate if rate and bus.bitrate else None,
        peak_load=wire.peak / bus.bitrate if wire.peak and bus.bitrate else None,
        error_frames=wire.error_frames,
        requests=exchanges.requests,
        answered=exchanges.answered,
        last_frame=bus.last_frame,
        usage=dict(_usage(routes)),
    )


def _node(routes: Routes, node: Node) -> BusNode:
    connections, number = routes.connections, node.number
    links = connections.of(number)
    own = [link for link in links if link.is_scanned or link.kind is not IoKind.POLL]
    sent = [link.input for link in links]
    is_master = number in routes.nodes.masters
    ruled = [each for each in connections.links if is_master and each.output.sender() == number]
    sent += [link.output for link in ruled]
    outputs = [link.output for link in links if link.kind is IoKind.POLL]
    epr = next((link.epr for link in (*own, *links) if link.epr is not None), None)
    sized = [stream for stream in (*(link.input for link in own), *outputs) if stream.size]
    vendor_id = node.identity.vendor_id
    return BusNode(
        node=number,
        role="master" if is_master else "slave" if links or node.master is not None else "other",
        state=_state(routes, node, [*links, *ruled]),
        vendor=None if vendor_id is None else vendor_name(vendor_id),
        **asdict(node.identity),
        connections=tuple(link.kind.value for link in own),
        input_size=_total([link.input for link in own]) if own else None,
        output_size=_total(outputs) if outputs or _has_only_inputs(node, links) else None,
        sizes_are_stated=bool(sized) and all(stream.is_stated for stream in sized),
        epr_ms=None if epr is None else epr // MILLISECOND,
        frames=node.frames,
        address_checks=node.address_checks,
        io_messages=sum(stream.messages for stream in sent),
        fragmented_messages=node.fragmented_messages + sum(s.fragmented_messages for s in sent),
        polls=sum(link.polls for link in links if link.is_scanned),
        missed=sum(link.missed for link in links if link.is_scanned),
        response=connections.response_times[number].statistics(),
        data=tuple(connections.data_of(number)),
    )


def _has_only_inputs(node: Node, links: list[Link]) -> bool:
    """The master's COS data may be rare, so its absence proves nothing."""
    return bool(links) and all(link.kind is IoKind.STROBE for link in links)


def _total(streams: list[Stream]) -> int | None:
    sizes = [stream.size for stream in streams]
    return None if None in sizes else sum(filter(None, sizes))


def _state(routes: Routes, node: Node, links: list[Link]) -> str:
    if node.outage:
        return "out"
    if node.number in routes.connections.idle.episodes:
        return "idle"
    is_running = any(link.is_running and not link.is_out for link in links)
    return "online" if is_running else "no-io"


def _usage(routes: Routes) -> Iterator[tuple[int, Usage]]:
    for link in routes.connections.links:
        slave, master = link.slave.number, routes.nodes.master_of(link.slave)
        streams = {can_id_of(1, _INPUT_MESSAGES[link.kind], slave): link.input}
        if link.kind is IoKind.POLL:
            streams[can_id_of(2, _POLL_MESSAGE, slave)] = link.output
        for can_id, stream in streams.items():
            is_fragmented = bool(stream.is_fragmented or stream.fragmented_messages)
            is_guess = is_fragmented and not stream.is_stated
            yield can_id, Usage(is_fragmented=is_fragmented, peer=master, is_guess=is_guess)
    exchanges = routes.services.exchanges
    formats: dict[int, BodyFormat] = {}
    servers: defaultdict[int, list[tuple[int, BodyFormat]]] = defaultdict(list)
    for channel, body_format in (exchanges.guessed_formats | exchanges.formats).items():
        if channel.is_predefined:
            usage = Usage(True, body_format, is_guess=channel not in exchanges.formats)
            yield from ((can_id_of(2, each, channel.server), usage) for each in _EXPLICIT_MESSAGES)
        else:
            formats.setdefault(channel.client, body_format)
            formats[channel.server] = body_format
            servers[channel.client].append((channel.server, body_format))
    for can_id, is_guess in routes.explicit_ids.items():
        sender = IDENTIFIERS[can_id].mac_id or 0
        body_format = formats.get(sender, BodyFormat.CLASS_8_INSTANCE_8)
        others = tuple(sorted(each for each in servers[sender] if each[1] != body_format))
        yield can_id, Usage(True, body_format, is_guess=is_guess, server_formats=others)
