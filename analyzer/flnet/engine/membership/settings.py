"""Follows what a node's headers say about it: addresses, areas, timers and controller status."""

from collections.abc import Iterator
from functools import lru_cache

from analyzer.flnet.engine.clock import Clock
from analyzer.flnet.engine.messages.commands import take_stop_request
from analyzer.flnet.engine.node.node import Node
from analyzer.flnet.engine.reporter import Reporter
from analyzer.flnet.engine.shape import Shape
from analyzer.flnet.model.memory import Area
from analyzer.model.text import Text
from analyzer.model.units import MILLISECOND
from dissectors.flnet.dialects import describe_uls_code
from dissectors.flnet.header import AREA1_WORDS, AREA2_WORDS, Header
from dissectors.flnet.names import Names
from dissectors.flnet.status import ULS_CODE, uls_states
from dissectors.inet import ip_text
from dissectors.language import translatable
from dissectors.link import mac_text

_AREA_WORDS = {1: AREA1_WORDS, 2: AREA2_WORDS}
_area = lru_cache(maxsize=1024)(Area)  # every memory update holds two, so they share them


def areas_of(header: Header) -> tuple[Area, Area]:
    return _area(header.c_ad1, header.c_sz1), _area(header.c_ad2, header.c_sz2)


def differs(node: Node, shape: Shape) -> bool:
    header, known = shape.header, node.header
    return (
        known is None
        or _settings(header) != _settings(known)
        or (shape.frame.link.src_mac, shape.frame.ip.src) != (node.mac, node.ip)
        or (shape.in_turn and header.uls != node.uls)
    )


def _settings(header: Header) -> tuple[object, ...]:
    return header.v_seq, header.tw, header.mft, header.lks, areas_of(header)


def has_restarted(node: Node, shape: Shape) -> bool:
    return node.header is not None and (
        shape.header.v_seq != node.header.v_seq or shape.frame.link.src_mac != node.mac
    )


class Settings:
    def __init__(self, clock: Clock, report: Reporter) -> None:
        self._clock = clock
        self._report = report

    def adopt(self, node: Node, shape: Shape, quietly: bool) -> None:
        """Take the settings of a token, cyclic or joining frame. `quietly` reports no changes."""
        header = shape.header
        if node.header is not None and not quietly:
            self._report_changes(node, node.header, shape)
        areas = areas_of(header)
        if node.header is None or areas != node.areas:
            node.areas, node.areas_since = areas, self._clock.frame
        if node.mac not in (None, shape.frame.link.src_mac) and not quietly:
            node.names = Names()
        node.header = header
        node.mac, node.ip = shape.frame.link.src_mac, shape.frame.ip.src
        node.watchdog = header.tw * MILLISECOND
        node.recheck_shapes()
        self._check_address(node)
        self._check_areas(node)
        # A controller may still be starting while its link joins.
        if shape.in_turn:
            node.uls = header.uls
            self._check_controller(node, header.uls)

    def _report_changes(self, node: Node, old: Header, shape: Shape) -> None:
        new, mac = shape.header, shape.frame.link.src_mac
        if new.v_seq != old.v_seq:
            evidence = Text(
                "V_SEQ changed from 0x{old:08X} to 0x{new:08X}.", old=old.v_seq, new=new.v_seq
            )
            if mac and node.mac and mac != node.mac:
                evidence = Text(
                    "It is another unit: its MAC address changed from {old} to {new}.",
                    old=mac_text(node.mac),
                    new=mac_text(mac),
                )
            self._report("node.restarted", node.number, evidence)
        if changes := tuple(_changes(old, new)):
            self._report("node.reconfigured", node.number, Text("Changed: {list}.", list=changes))

    def _check_address(self, node: Node) -> None:
        if node.enters("join.address", node.ip[3] != node.number):
            evidence = Text(
                "Its IP address is {ip}, but the last part should be its node number, {node}.",
                ip=ip_text(node.ip),
                node=node.number,
            )
            self._report("join.address", node.number, evidence)

    def _check_areas(self, node: Node) -> None:
        too_long = [
            Text(
                "Area {area} has {limit} words, but this node's {size} words from "
                "0x{address:04X} end {excess} past that.",
                area=number,
                limit=_AREA_WORDS[number],
                size=area.size,
                address=area.address,
                excess=area.end - _AREA_WORDS[number],
            )
            for number, area in enumerate(node.areas, 1)
            if area.size and area.end > _AREA_WORDS[number]
        ]
        if node.enters("memory.range", bool(too_long)):
            self._report("memory.range", node.number, too_long[0])

    def _check_controller(self, node: Node, uls: int) -> None:
        states = uls_states(uls)
        for state in ("STOP", "WARNING", "ALARM"):
            rule = f"node.{state.lower()}"
            if node.enters(rule, state in states):
                template = (
                    translatable(
                        "Its status (ULS 0x{uls:04X}) says {state}, with error code 0x{code:03X}."
                    )
                    if uls & ULS_CODE
                    else translatable("Its status (ULS 0x{uls:04X}) says {state}.")
                )
                evidence = Text(template, uls=uls, state=state, code=uls & ULS_CODE)
                if meaning := describe_uls_code(node.maker, uls):
                    evidence = Text(
                        "{status} Its maker's manual: {meaning}.", status=evidence, meaning=meaning
                    )
                self._report_state(rule, node, evidence)

    def _report_state(self, rule: str, node: Node, evidence: Text) -> None:
        others: tuple[int, ...] = ()
        if rule == "node.stop" and (request := take_stop_request(node, self._clock.now)):
            others = (request.header.src,)
            evidence = Text(
                "{status} Node {client} had just told it to stop (frame {frame}).",
                status=evidence,
                client=request.header.src,
                frame=request.frame,
            )
        self._report(rule, node.number, evidence, others=others)


def _changes(old: Header, new: Header) -> Iterator[Text]:
    for number, (before, after) in enumerate(zip(areas_of(old), areas_of(new), strict=True), 1):
        if before != after and (before.size or after.size):
            yield Text(
                "area {area} from {old} to {new}",
                area=number,
                old=before.label(number) if before.size else Text("none"),
                new=after.label(number) if after.size else Text("none"),
            )
    if old.tw != new.tw:
        yield Text("TW from {old} to {new} ms", old=old.tw, new=new.tw)
    if old.mft != new.mft:
        yield Text("MFT from {old:.1f} to {new:.1f} ms", old=old.mft / 10, new=new.mft / 10)
