"""Follows what a node's headers say about it: addresses, areas, timers and controller status."""

from collections.abc import Callable, Iterator

from analyzer.flnet.engine.node.node import BoundShape, Node
from analyzer.flnet.engine.reporter import Reporter, Tracker
from analyzer.flnet.model.memory import AREA_WORDS, areas_of
from analyzer.flnet.model.transactions import Message
from analyzer.flnet.model.turns import HOLD_SHARE
from analyzer.model import MILLISECOND, Text, translatable
from dissectors.flnet.dialects import describe_uls_code
from dissectors.flnet.header import Header
from dissectors.flnet.status import ULS_CODE, uls_states
from dissectors.inet import ip_text
from dissectors.link import mac_text


def differs(node: Node, shape: BoundShape) -> bool:
    header, known = shape.header, node.settings.header
    return (
        known is None
        or _settings(header) != _settings(known)
        or (shape.frame.link.src_mac, shape.frame.ip.src) != (node.settings.mac, node.settings.ip)
        or (shape.in_turn and header.uls != node.settings.uls)
    )


def _settings(header: Header) -> tuple[object, ...]:
    return header.v_seq, header.tw, header.mft, header.lks, areas_of(header)


def has_restarted(node: Node, shape: BoundShape) -> bool:
    return node.settings.header is not None and (
        shape.header.v_seq != node.settings.header.v_seq
        or shape.frame.link.src_mac != node.settings.mac
    )


class SettingsWatch(Tracker):
    def __init__(
        self, report: Reporter, take_stop_request: Callable[[Node], Message | None]
    ) -> None:
        super().__init__(report)
        self._take_stop_request = take_stop_request

    def adopt(self, node: Node, shape: BoundShape, quietly: bool) -> None:
        """Take the settings of a token, cyclic or joining frame. `quietly` reports no changes."""
        header, own = shape.header, node.settings
        if own.header is not None and not quietly:
            self._report_changes(node, own.header, shape)
        areas = areas_of(header)
        if own.header is None or areas != own.areas:
            own.areas = areas
            own.areas_since, own.areas_set_at = self._report.here()
        if own.mac not in (None, shape.frame.link.src_mac) and not quietly:
            own.forget_names()
        own.header = header
        own.mac, own.ip = shape.frame.link.src_mac, shape.frame.ip.src
        own.watchdog = header.tw * MILLISECOND
        own.easy_hold = round(HOLD_SHARE * own.watchdog)
        node.recheck_shapes()
        self._check_address(node)
        self._check_areas(node)
        # A controller may still be starting while its link joins.
        if shape.in_turn:
            own.uls = header.uls
            self._check_controller(node, header.uls)

    def _report_changes(self, node: Node, old: Header, shape: BoundShape) -> None:
        new, mac = shape.header, shape.frame.link.src_mac
        if new.v_seq != old.v_seq:
            evidence = Text(
                "V_SEQ changed from 0x{old:08X} to 0x{new:08X}.", old=old.v_seq, new=new.v_seq
            )
            if mac and node.settings.mac and mac != node.settings.mac:
                evidence = Text(
                    "It is another unit: its MAC address changed from {old} to {new}.",
                    old=mac_text(node.settings.mac),
                    new=mac_text(mac),
                )
            self._report("node.restarted", node.number, evidence)
        if changes := tuple(_changes(old, new)):
            self._report("node.reconfigured", node.number, Text("Changed: {list}.", list=changes))

    def _check_address(self, node: Node) -> None:
        if self._begins(node, "join.address", node.settings.ip[3] != node.number):
            evidence = Text(
                "Its IP address is {ip}, but the last part should be its node number, {node}.",
                ip=ip_text(node.settings.ip),
                node=node.number,
            )
            self._report("join.address", node.number, evidence)

    def _check_areas(self, node: Node) -> None:
        too_long = [
            Text(
                "Area {area} has {limit} words, but this node's {size} words from "
                "0x{address:04X} end {excess} past that.",
                area=number,
                limit=AREA_WORDS[number],
                size=area.size,
                address=area.address,
                excess=area.end - AREA_WORDS[number],
            )
            for number, area in enumerate(node.settings.areas, 1)
            if area.size and area.end > AREA_WORDS[number]
        ]
        if self._begins(node, "memory.range", bool(too_long)):
            self._report("memory.range", node.number, too_long[0])

    def _check_controller(self, node: Node, uls: int) -> None:
        states = uls_states(uls)
        for state in ("STOP", "WARNING", "ALARM"):
            rule = f"node.{state.lower()}"
            if self._begins(node, rule, state in states):
                template = translatable(
                    "Its status (ULS 0x{uls:04X}) says {state}, with error code 0x{code:03X}."
                    if uls & ULS_CODE
                    else "Its status (ULS 0x{uls:04X}) says {state}."
                )
                evidence = Text(template, uls=uls, state=state, code=uls & ULS_CODE)
                if meaning := describe_uls_code(node.settings.maker, uls):
                    evidence = Text(
                        "{status} Its maker's manual: {meaning}.", status=evidence, meaning=meaning
                    )
                self._report_state(rule, node, evidence)

    def _report_state(self, rule: str, node: Node, evidence: Text) -> None:
        others: tuple[int, ...] = ()
        if rule == "node.stop" and (request := self._take_stop_request(node)):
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
