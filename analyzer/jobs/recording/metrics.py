"""The state of a watch as Prometheus metrics. Their names and labels are a contract."""

import shutil
import time
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from prometheus_client import generate_latest
from prometheus_client.core import Metric
from prometheus_client.registry import Collector

from analyzer.capture.live.messages import Totals
from analyzer.findings.episodes import EpisodeKind
from analyzer.findings.finding import Finding
from analyzer.findings.ignoring import Ignoring
from analyzer.findings.results import Durations
from analyzer.flnet.model.turns import Hold
from analyzer.flnet.ring_traffic import is_flnet
from analyzer.jobs.recording.announcer import Announcer
from analyzer.jobs.recording.hook import Hook
from analyzer.jobs.recording.incidents import Incidents
from analyzer.jobs.recording.recorder import Recorder
from analyzer.model import SECOND, Item, milliseconds, printable
from analyzer.protocols.results import Analysis
from analyzer.version import __version__
from dissectors.can import find_can

_HOLD_WINDOW_SECONDS = 60
_TIMEOUT_RULES = ("token.timeout", "dnet.timeout")
HELP = {
    "info": "The version of flnet, and the interface.",
    "updated_timestamp_seconds": "When these values were taken.",
    "link_up": "Whether the adapter has a link.",
    "last_frame_timestamp_seconds": "When the last FL-net or DeviceNet frame came.",
    "packets_total": "Packets recorded.",
    "dropped_packets_total": "Packets that were lost before they could be recorded.",
    "adapter_overflows_total": "Times that a CAN adapter lost an unknown number of frames.",
    "unanalyzed_packets_total": "Packets recorded, but skipped by an analysis that fell behind.",
    "disk_used_bytes": "The size of the recording, and of the incidents.",
    "disk_budget_bytes": "The --budget.",
    "disk_free_bytes": "Free room on the disk of the recording.",
    "incidents_total": "Incidents set off.",
    "unsaved_incidents_total": "Incidents that were not saved, or not whole.",
    "hook_events_total": "Events for --on-event, by what became of them.",
    "hook_waiting_events": "Events that wait for --on-event.",
    "ring_nodes": "Nodes in the ring.",
    "bus_nodes": "Nodes that exchange I/O on the DeviceNet bus.",
    "node_up": "Whether the node is in the ring, or exchanges I/O.",
    "node_info": "The name of the node.",
    "rotation_seconds": "Rotations of the token, or scans of a bus.",
    "rotation_max_seconds": "The longest rotation or scan since the start.",
    "hold_max_seconds": "The longest hold of the token in the last one to two minutes.",
    "watchdog_seconds": "The token watchdog (TW) of the node.",
    "hold_watchdog_ratio": "That longest hold as a share of the TW.",
    "timeouts_total": "Turns or polls that the node let time out.",
    "findings_total": "Occurrences of each rule.",
    "ignored_findings_total": "Occurrences that --ignore left out.",
    "events_total": "Events begun.",
    "lasting_events": "Events that have begun and not ended.",
    "plan_differences": "Present differences from the --plan.",
    "untold_events_total": "Events of a storm that were only counted.",
}

Labels = Mapping[str, object]
Sample = tuple[str, Labels, float]


class Metrics:
    """`feed` it what the engine is fed, and let it `hear` that engine's holds."""

    def __init__(self, interface: str, folder: Path, budget: int | None, hook: Hook | None) -> None:
        self._interface, self._folder, self._budget, self._hook = interface, folder, budget, hook
        self._holds: dict[tuple[str, int], int] = {}
        self._older_holds: dict[tuple[str, int], int] = {}
        self._turned_at = time.monotonic()
        self._last_frame_ns = 0

    def hear(self, hold: Hold) -> None:
        length, key = hold.duration_ns, (hold.network, hold.node)
        if length is not None and length > self._holds.get(key, -1):
            self._holds[key] = length

    def feed(self, item: Item) -> None:
        """ARP, error frames and other traffic may go on when the network has stopped."""
        for _, time_ns, interface, data, *_ in reversed(item) if isinstance(item, list) else ():
            can = find_can(interface.link_type, data)
            if not can.is_error if can else is_flnet(data, interface.link_type):
                self._last_frame_ns = time_ns
                return

    def exposition(self, totals: Totals, recorder: Recorder, analysis: Analysis | None) -> bytes:
        samples = [*self._of_recorder(totals, recorder.incidents)]
        samples += _of_announcer(recorder.lookout.announcer, analysis)
        if analysis:
            samples += _of_networks(analysis, totals.has_link)
            samples += _of_plan(recorder.lookout.differences, analysis.ignoring)
            samples += _of_holds(analysis, self._longest_holds())
        return generate_latest(_Families(samples))

    def _of_recorder(self, totals: Totals, incidents: Incidents) -> Iterator[Sample]:
        yield "info", {"version": __version__, "interface": self._interface}, 1
        values = {
            "updated_timestamp_seconds": round(time.time(), 3),
            "link_up": totals.has_link,
            "last_frame_timestamp_seconds": self._last_frame_ns / SECOND or None,
            "packets_total": totals.kept,
            "dropped_packets_total": totals.dropped,
            "adapter_overflows_total": totals.overflows,
            "unanalyzed_packets_total": totals.skipped,
            "incidents_total": incidents.count,
            "unsaved_incidents_total": incidents.unsaved,
            "disk_budget_bytes": self._budget,
            "disk_free_bytes": _free_bytes(self._folder),
        }
        yield from ((name, {}, value) for name, value in values.items() if value is not None)
        yield "disk_used_bytes", {"use": "recording"}, totals.file_bytes
        yield "disk_used_bytes", {"use": "incidents"}, incidents.disk_bytes
        if hook := self._hook:
            yield "hook_waiting_events", {}, hook.waiting
            for outcome, count in hook.outcomes.items():
                yield "hook_events_total", {"outcome": outcome}, count

    def _longest_holds(self) -> dict[tuple[str, int], int]:
        """A maximum since the start would say nothing after the first month."""
        older, newer = self._older_holds, self._holds
        if (now := time.monotonic()) - self._turned_at >= _HOLD_WINDOW_SECONDS:
            self._older_holds, self._holds, self._turned_at = newer, {}, now
        return {key: max(older.get(key, 0), newer.get(key, 0)) for key in older | newer}


class _Families(Collector):
    def __init__(self, samples: Iterable[Sample]) -> None:
        self._samples = samples

    def collect(self) -> Iterable[Metric]:
        families: dict[str, Metric] = {}
        for name, labels, value in self._samples:
            key = name.removesuffix("_count").removesuffix("_sum")
            if key not in families:
                base = key.removesuffix("_total")
                kind = "summary" if key != name else "counter" if base != key else "gauge"
                families[key] = Metric(f"flnet_{base}", HELP[key], kind)
            texts = {label: _label(it) for label, it in labels.items() if it is not None}
            families[key].add_sample(f"flnet_{name}", texts, value)
        return families.values()


def _label(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else printable(str(value))


def _free_bytes(folder: Path) -> int | None:
    try:
        return shutil.disk_usage(folder).free
    except OSError:
        return None


def _of_announcer(announcer: Announcer, analysis: Analysis | None) -> Iterator[Sample]:
    yield "ignored_findings_total", {}, announcer.ignored
    yield "untold_events_total", {}, announcer.skipped
    # Prometheus sees no rise in a counter that first appears as 1.
    timeouts = Counter[tuple[str | None, int | None, bool]]()
    for _, on, _, nodes in _members(analysis) if analysis else ():
        timeouts.update({(on, node, doubtful): 0 for node in nodes for doubtful in (False, True)})
    for ((rule, network, node), doubtful), count in announcer.findings.items():
        labels = {"rule": rule, "network": network, "node": node, "doubtful": doubtful}
        yield "findings_total", labels, count
        if rule in _TIMEOUT_RULES:
            timeouts[network, node, doubtful] += count
    for (network, node, doubtful), count in timeouts.items():
        yield "timeouts_total", {"network": network, "node": node, "doubtful": doubtful}, count
    for (kind, network, node), count in announcer.events.items():
        yield "events_total", {"kind": kind, "network": network, "node": node}, count
    for ((kind, network, node), doubtful), count in Counter(announcer.lasting()).items():
        labels = {"kind": kind, "network": network, "node": node, "doubtful": doubtful}
        yield "lasting_events", labels, count


def _of_networks(analysis: Analysis, has_link: bool) -> Iterator[Sample]:
    """Without a link, or in a silence that may be the capture's, nobody is called up or down."""
    found = analysis.all_findings
    lasting = [it.last for each in found for it in each.tallies if it.last.end_ns is None]
    silent = {it.network: it for it in lasting if it.kind is EpisodeKind.SILENCE}
    for name, network, rotation, nodes in _members(analysis):
        yield from _of_rotation({"network": network}, rotation)
        if not has_link or (network in silent and silent[network].doubtful):
            continue
        is_running = network not in silent
        yield name, {"network": network}, is_running * sum(nodes.values())
        for node, is_up in nodes.items():
            yield "node_up", {"network": network, "node": node}, is_running and is_up
    for (on, number), node_name in analysis.names.items():
        yield "node_info", {"network": on, "node": number, "name": node_name}, 1


def _of_plan(differences: Iterable[Finding], ignoring: Ignoring) -> Iterator[Sample]:
    for it in differences:
        if not ignoring.covers(it.rule, it.node):
            labels = {"rule": it.rule, "network": it.network, "node": it.node}
            yield "plan_differences", {**labels, "doubtful": it.doubtful}, 1


def _of_rotation(labels: Labels, rotation: Durations) -> Iterator[Sample]:
    yield "rotation_seconds_count", labels, rotation.count
    yield "rotation_seconds_sum", labels, round(rotation.count * (rotation.mean_ms or 0) / 1000, 6)
    if rotation.max_ms is not None:
        yield "rotation_max_seconds", labels, rotation.max_ms / 1000


def _of_holds(analysis: Analysis, longest: Mapping[tuple[str, int], int]) -> Iterator[Sample]:
    for ring in analysis.networks:
        for node in ring.nodes:
            labels = {"network": ring.id, "node": node.node}
            if node.tw_ms:
                yield "watchdog_seconds", labels, node.tw_ms / 1000
            if (hold := longest.get((ring.id, node.node))) is not None:
                yield "hold_max_seconds", labels, hold / SECOND
                if node.tw_ms:
                    yield "hold_watchdog_ratio", labels, round(milliseconds(hold) / node.tw_ms, 4)


def _members(analysis: Analysis) -> Iterator[tuple[str, str, Durations, dict[int, bool]]]:
    """For each network: its metric, its id, its pace, and which of its nodes are up."""
    for ring in analysis.networks:
        yield "ring_nodes", ring.id, ring.rotation, {it.node: it.in_ring for it in ring.nodes}
    for bus in analysis.buses:
        nodes = {it.node: it.state in ("online", "idle") for it in bus.nodes}
        yield "bus_nodes", bus.id, bus.scan, nodes
