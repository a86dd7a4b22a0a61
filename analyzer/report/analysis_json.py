"""What the JSON of every analysis holds. The keys are public: add to them, but rename nothing."""

from datetime import tzinfo
from typing import Any

from analyzer.findings.finding import Finding
from analyzer.findings.results import CaptureReport, Outcome
from analyzer.findings.rule import Catalogue
from analyzer.model import epoch_text
from analyzer.report.rules_text import panel_codes_json
from analyzer.version import __version__

SCHEMA = 1
Json = dict[str, Any]


def rounded(values: Json) -> Json:
    return {key: round(v, 6) if isinstance(v, float) else v for key, v in values.items()}


def finding_json(finding: Finding, rules: Catalogue, zone: tzinfo | None) -> Json:
    rule = rules[finding.rule]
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
        "title": rule.headline(finding.node).render(zone),
        "message": finding.evidence.render(zone),
        "advice": rule.advice.render(zone),
        "panel_codes": panel_codes_json(rule),
    }


def summary_json(analysis: Outcome, zone: tzinfo | None) -> Json:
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
        "capture": _capture(analysis.capture),
    }


def _capture(capture: CaptureReport) -> Json:
    return {
        "packets": capture.packets,
        "frames": capture.frames,
        "devicenet_frames": capture.devicenet_frames,
        "files": capture.files,
        "start_time": None if capture.start_ns is None else epoch_text(capture.start_ns),
        "end_time": None if capture.end_ns is None else epoch_text(capture.end_ns),
        "other_traffic": dict(capture.other_traffic),
        "interrupted": capture.interrupted,
    }
