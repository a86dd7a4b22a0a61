"""Compares what tshark and our plug-in read from a capture with what we read, and says so."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from analyzer.capture.files import read_file
from analyzer.capture.tools import epoch_ns
from analyzer.filters.field import Context, FieldType, FilterField
from analyzer.flnet.engine.intake.fragments import Unit, in_units
from analyzer.flnet.fields.table import FILTER_FIELDS
from analyzer.flnet.model.dissection import Dissection, dissect
from analyzer.flnet.wireshark.plugin import SHARED_FIELDS
from analyzer.flnet.wireshark.tshark import read_with_plugin
from analyzer.model import Damage, Item, Text, counted, epoch_text
from dissectors.inet import ip_text
from dissectors.link import mac_text

MAX_LISTED = 50

_ADDRESSES = tuple(
    FILTER_FIELDS[name]
    for name in ("eth.src", "eth.dst", "ip.src", "ip.dst", "ip.id", "udp.srcport", "udp.dstport")
)
_PRESENT, _ABSENT = "present", "absent"

_Values = dict[str, tuple[object, ...]]
LIMITS = Text(
    "Both readings of FL-net come from one field table, so their agreement cannot prove that the "
    "table matches the standard or a device."
)


class Difference(NamedTuple):
    frame: int
    field: str
    ours: str
    theirs: str


@dataclass
class Verification:
    packets: int = 0
    frames: int = 0
    values: int = 0
    incomplete: int = 0
    """Frames that lack an IP fragment. We read their start, and Wireshark does not."""
    differences: list[Difference] = field(default_factory=list)
    """The first `MAX_LISTED`."""
    counts: Counter[str] = field(default_factory=Counter)
    """All differences, by field."""
    remarks: list[Text] = field(default_factory=list)


def verify(path: Path, name: str, count: int | None = None) -> Verification:
    """`path` is a regular file, which the user knows as `name`. `count` limits the packets."""
    with closing(read_file(path, name)) as items:
        comparison = _Comparison(items, name)
        failure = read_with_plugin(path, comparison.add, count)
        comparison.pass_over(count)
    if failure:
        comparison.result.remarks.append(Text("tshark says: {cause}.", cause=failure))
    return comparison.result


class _Comparison:
    def __init__(self, items: Iterable[Item], name: str) -> None:
        self.result = Verification()
        self._units = self._units_in(items, name)
        self._next = next(self._units, None)

    def add(self, packet: Any) -> None:
        number = int(packet.number)
        self.pass_over(number - 1)
        if self._next is not None and self._next.packet[0] == number:
            self._compare(self._next, packet)
            self._next = next(self._units, None)
        elif packet.frame_info.get_field("frame.encap_type"):  # other records are no packets
            self._differ(number, "frame", _ABSENT, _PRESENT)

    def pass_over(self, last: int | None) -> None:
        """tshark has not shown the packets that are left up to the `last`."""
        while self._next is not None and (last is None or self._next.packet[0] <= last):
            self._differ(self._next.packet[0], "frame", _PRESENT, _ABSENT)
            self._next = next(self._units, None)

    def _units_in(self, items: Iterable[Item], name: str) -> Iterator[Unit]:
        for item in in_units(items):
            if isinstance(item, list):
                yield from item
            elif isinstance(item, Damage):
                self.result.remarks.append(item.describe(name))

    def _compare(self, unit: Unit, packet: Any) -> None:
        ours, theirs = _our_record(unit), _their_record(packet)
        if not theirs["frame.time_epoch"]:  # a simple packet block has no time
            del ours["frame.time_epoch"]
        readable = (unit.joined if unit.speaks else None) if unit.parts else unit.packet
        dissection = dissect(readable) if readable else None
        self.result.packets += 1
        if dissection and dissection.frame and not unit.is_whole:
            self.result.incomplete += 1
        elif dissection and dissection.frame and "flnet" in packet:
            self.result.frames += 1
            ours |= _our_fields(dissection)
            theirs |= {each.name: _their_values(packet, each) for each in _fields_of(dissection)}
        else:
            ours["flnet"] = (_PRESENT if dissection and dissection.frame else _ABSENT,)
            theirs["flnet"] = (_PRESENT if "flnet" in packet else _ABSENT,)
        for name, values in ours.items():
            self.result.values += len(values)
            if values != theirs[name]:
                self._differ(unit.packet[0], name, _as_text(values), _as_text(theirs[name]))

    def _differ(self, frame: int, name: str, ours: str, theirs: str) -> None:
        self.result.counts[name] += 1
        if len(self.result.differences) < MAX_LISTED:
            self.result.differences.append(Difference(frame, name, ours, theirs))


def _our_record(unit: Unit) -> _Values:
    _, time, _, data, wire_length, _ = unit.packet
    return {
        "frame.time_epoch": (epoch_text(time),),
        "frame.len": (wire_length,),
        "frame.cap_len": (len(data),),
    }


def _their_record(packet: Any) -> _Values:
    frame = packet.frame_info
    time = frame.get_field("frame.time_epoch")
    return {
        "frame.time_epoch": (epoch_text(epoch_ns(str(time)) or 0),) if time else (),
        "frame.len": (int(packet.length),),
        "frame.cap_len": (int(packet.captured_length),),
    }


def _fields_of(dissection: Dissection) -> Iterator[FilterField]:
    link = dissection.envelope.link
    has_ethernet = link is not None and link.dst_mac is not None
    yield from (each for each in _ADDRESSES if has_ethernet or not each.name.startswith("eth."))
    yield from SHARED_FIELDS


def _our_fields(dissection: Dissection) -> _Values:
    return {
        each.name: tuple(map(_OUR_FORMS.get(each.type, int), each.read(dissection, Context())))
        for each in _fields_of(dissection)
    }


def _their_values(packet: Any, wanted: FilterField) -> tuple[object, ...]:
    layers = packet.get_multiple_layers(wanted.name.partition(".")[0])
    # pyshark's `get_field` searches slowly for a name that is absent. In a tunnel we read the last.
    found = layers[-1]._all_fields.get(wanted.name) if layers else None
    return tuple(_their_value(each, wanted.type) for each in found.all_fields) if found else ()


def _their_value(found: Any, kind: FieldType) -> object:
    shown = found.show or ""
    if kind is FieldType.BYTES:
        return found.raw_value
    if kind in (FieldType.NUMBER, FieldType.FLAG):
        return int(shown == "True") if shown in ("True", "False") else int(shown, 0)
    return shown


def _as_the_plugin_shows(name: str) -> str:
    return "".join(char if char.isprintable() or char == "\u3000" else "\ufffd" for char in name)


_OUR_FORMS: dict[FieldType, Callable[[Any], object]] = {
    FieldType.BYTES: bytes.hex,
    FieldType.MAC: mac_text,
    FieldType.IPV4: ip_text,
    FieldType.TEXT: _as_the_plugin_shows,
}


def _as_text(values: tuple[object, ...]) -> str:
    text = ",".join(map(str, values)) if values else _ABSENT
    return text if len(text) <= 40 else text[:40] + "..."


def describe(result: Verification, name: str) -> Iterator[Text]:
    total = result.counts.total()
    values = {
        "name": name,
        "packets": counted(result.packets, "1 packet", "{count:,} packets"),
        "frames": counted(result.frames, "1 FL-net frame", "{count:,} FL-net frames"),
        "values": counted(result.values, "1 value", "{count:,} values"),
    }
    if total:
        differences = counted(total, "1 difference", "{count:,} differences")
        yield Text(
            "{name}: {differences} in {packets} ({frames}).", differences=differences, **values
        )
    else:
        yield Text("{name}: no difference in {packets} ({frames}, {values}).", **values)
    for difference in result.differences:
        yield Text(
            "  frame {frame}, {field}: flnet {ours}, Wireshark {theirs}", **difference._asdict()
        )
    if total > len(result.differences):
        counts = tuple(
            Text("{name} ({count:,})", name=field, count=count)
            for field, count in result.counts.most_common()
        )
        yield Text("  Only the first are listed. By field: {counts}.", counts=counts)
    if result.incomplete:
        yield counted(
            result.incomplete,
            "  1 frame was not compared: it lacks an IP fragment, so Wireshark does not read it.",
            "  {count:,} frames were not compared: they lack an IP fragment, so Wireshark does "
            "not read them.",
        )
    yield from (Text("  {remark}", remark=remark) for remark in result.remarks)
