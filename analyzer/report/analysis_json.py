"""An analysis as JSON. The keys are public: add to them, but rename nothing."""

import json
from collections.abc import Iterator
from dataclasses import asdict
from datetime import tzinfo
from typing import Any, TextIO

from analyzer.findings.finding import Finding
from analyzer.findings.results import CaptureReport
from analyzer.flnet.model.results import Analysis, Control, LogRise, NetworkReport, NodeReport
from analyzer.flnet.rules.catalogue import RULES
from analyzer.model.text import epoch_text
from analyzer.report.rules_text import panel_codes_json
from analyzer.version import __version__

SCHEMA = 1
Json = dict[str, Any]


def write_json(analysis: Analysis, out: TextIO, zone: tzinfo | None) -> None:
    document = {
        **_summary(analysis, zone),
        "capture": _capture(analysis.capture),
        "networks": [_network(network) for network in analysis.networks],
        "findings": [finding_json(finding, zone) for finding in analysis.findings],
    }
    out.write(json.dumps(document, indent=2) + "\n")


def write_jsonl(analysis: Analysis, out: TextIO, zone: tzinfo | None) -> None:
    out.writelines(json.dumps(line) + "\n" for line in _lines(analysis, zone))


def finding_json(finding: Finding, zone: tzinfo | None) -> Json:
    first, last = finding.first_place, finding.last_place
    return {
        "key": finding.key,
        "rule": finding.rule,
        "severity": finding.severity,
        "network": finding.network,
        "node": finding.node,
        "count": finding.count,
        "first_frame": finding.first_frame,
        "last_frame": finding.last_frame,
        "frames": finding.frames,
        "first_time": epoch_text(finding.first_time_ns),
        "last_time": epoch_text(finding.last_time_ns),
        "first_file": first and first.file,
        "first_file_frame": first and first.frame,
        "last_file": last and last.file,
        "last_file_frame": last and last.frame,
        "doubtful": finding.doubtful,
        "doubt": finding.doubt and finding.doubt.render(zone),
        "other_nodes": finding.others,
        "title": RULES[finding.rule].headline(finding.node).render(zone),
        "message": finding.evidence.render(zone),
        "advice": RULES[finding.rule].advice.render(zone),
        "panel_codes": panel_codes_json(finding.rule),
    }


def _lines(analysis: Analysis, zone: tzinfo | None) -> Iterator[Json]:
    for finding in analysis.findings:
        yield {"type": "finding", **finding_json(finding, zone)}
    for network in analysis.networks:
        yield {"type": "network", **_network(network)}
    yield {"type": "summary", **_summary(analysis, zone), "capture": _capture(analysis.capture)}


def _summary(analysis: Analysis, zone: tzinfo | None) -> Json:
    diagnosis = analysis.diagnosis
    return {
        "schema": SCHEMA,
        "version": __version__,
        "verdict": diagnosis.verdict,
        "summary": diagnosis.summary.render(zone),
        "remarks": [remark.render(zone) for remark in diagnosis.remarks],
        "stories": [
            {"headline": story.headline.render(zone), "findings": [f.key for f in story.findings]}
            for story in diagnosis.stories
        ],
    }


def _capture(capture: CaptureReport) -> Json:
    return {
        "packets": capture.packets,
        "frames": capture.frames,
        "files": capture.files,
        "start_time": None if capture.start_ns is None else epoch_text(capture.start_ns),
        "end_time": None if capture.end_ns is None else epoch_text(capture.end_ns),
        "other_traffic": dict(capture.other_traffic),
        "interrupted": capture.interrupted,
    }


def _network(network: NetworkReport) -> Json:
    return {
        "id": network.id,
        "subnet": network.subnet,
        "vlan": network.vlan,
        "vlans": network.vlans,
        "interface": network.interface,
        "also_on": network.also_on,
        "wrappers": network.wrappers,
        "frames": network.frames,
        "token_mode": network.token_mode,
        "rotation": _rounded(asdict(network.rotation)),
        "rct_ms": network.rct_ms,
        "frame_interval_ms": network.frame_interval_ms,
        "paced_by": network.paced_by,
        "messages": asdict(network.messages),
        "response_times": [_rounded(asdict(times)) for times in network.response_times],
        "controls": [_control(control) for control in network.controls],
        "log_rises": [_log_rise(rise) for rise in network.log_rises],
        "nodes": [_node(node) for node in network.nodes],
    }


def _control(control: Control) -> Json:
    values = asdict(control)
    for end in ("first", "last"):
        values[f"{end}_time"] = epoch_text(values.pop(f"{end}_time_ns"))
    return values


def _log_rise(rise: LogRise) -> Json:
    counters = [{**asdict(counter), "name": counter.name} for counter in rise.counters]
    return {**asdict(rise), "counters": counters}


def _node(node: NodeReport) -> Json:
    return _rounded({**asdict(node), "area1": node.area1._asdict(), "area2": node.area2._asdict()})


def _rounded(values: Json) -> Json:
    return {key: round(v, 6) if isinstance(v, float) else v for key, v in values.items()}
