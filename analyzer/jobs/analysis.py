"""Runs a source of packets through the engine."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain

from analyzer.capture.from_pyshark import is_from_pyshark, read_pyshark
from analyzer.capture.sources import PathName
from analyzer.flnet.model.makers import parse_vendors
from analyzer.flnet.model.results import capture_points
from analyzer.flnet.ring_files import RingFiles
from analyzer.model import SECOND, BulkItem, Text
from analyzer.model.listeners import DEFAULT_RESPONSE_TIMEOUT
from analyzer.model.networks import NetworkChoice
from analyzer.protocols import RULES, start_engine
from analyzer.protocols.options import Options
from analyzer.protocols.results import Analysis, diagnosed

_INCOMPLETE = (
    "capture.truncated",
    "capture.snaplen",
    "capture.drops",
    "capture.gap",
    "capture.unreadable",
)


def analyze(
    source: PathName | Iterable[object],
    *,
    network: str | None = None,
    vendors: Mapping[int, str] | None = None,
    response_timeout: float = DEFAULT_RESPONSE_TIMEOUT / SECOND,
    bitrate: int | None = None,
) -> Analysis:
    """Analyze a capture file, several files, Scapy packets or a pyshark capture. Nothing is sent.

    `network` keeps one network of the result, `vendors` names the makers of nodes, as in
    `{7: "sharp"}`, `response_timeout` is in seconds, and `bitrate` is a DeviceNet bus's, in bit/s.
    Raises `InputError` if a file is missing or is not a capture.

    Prefer a path. Packets lack their file's drop counters, so a finding can look firmer than it is.
    """
    options = options_of(vendors, response_timeout, bitrate)
    return narrow(run_engine(items_of(source), options), NetworkChoice(network))


def options_of(
    vendors: Mapping[int, str] | None, response_timeout: float, bitrate: int | None
) -> Options:
    makers = parse_vendors(f"{node}={maker}" for node, maker in (vendors or {}).items())
    return Options(round(response_timeout * SECOND), makers, bitrate=bitrate)


def run_engine(items: Iterable[BulkItem], options: Options) -> Analysis:
    engine = start_engine(options)
    for item in items:
        engine.feed(item)
    return engine.finish()


def narrow(analysis: Analysis, choice: NetworkChoice, interrupted: bool = False) -> Analysis:
    """Keep the chosen network, and the findings about the capture as a whole."""
    if not choice and not interrupted:
        return analysis
    choice.require_among(network_ids(analysis))
    capture = replace(analysis.capture, interrupted=interrupted)
    networks = tuple(n for n in analysis.networks if any(map(choice.matches, capture_points(n))))
    buses = tuple(bus for bus in analysis.buses if choice.matches(bus.id))
    chosen = {None, *(network.id for network in networks), *(bus.id for bus in buses)}
    findings = tuple(it for it in analysis.all_findings if it.network in chosen)
    return diagnosed(
        Analysis(capture, networks, findings, analysis.diagnosis, buses, ignoring=analysis.ignoring)
    )


def network_ids(analysis: Analysis) -> list[str]:
    """All that `--network` can pick."""
    rings = (each for network in analysis.networks for each in capture_points(network))
    return [*rings, *(bus.id for bus in analysis.buses)]


def warn_of_capture(analysis: Analysis, warn: Callable[[Text], None], *also: str) -> None:
    """What makes a list of messages or values incomplete, for commands that show no findings."""
    if not analysis.capture.has_frames:
        warn(analysis.diagnosis.summary)
    for finding in analysis.findings:
        if finding.rule in (*_INCOMPLETE, *also):
            title = RULES[finding.rule].headline(finding.node)
            warn(Text("{title}. {evidence}", title=title, evidence=finding.evidence))


def items_of(source: PathName | Iterable[object]) -> Iterable[BulkItem]:
    if isinstance(source, str | os.PathLike):
        return RingFiles([source]).in_bulk()
    if is_from_pyshark(source):
        from analyzer.flnet.wireshark.pyshark_source import items_of_capture

        return items_of_capture(source)
    members: Iterator[object] = iter(source)
    first = next(members, None)
    if first is None:
        return ()
    if isinstance(first, str | os.PathLike):
        return RingFiles([first, *map(str, members)]).in_bulk()
    if is_from_pyshark(first):
        return read_pyshark(chain([first], members))
    from analyzer.capture.from_scapy import read_scapy  # Scapy takes half a second to import

    return read_scapy(chain([first], members))
