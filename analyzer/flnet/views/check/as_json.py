"""A check as JSON. The keys are public: add to them, but rename nothing."""

import json
from datetime import tzinfo
from typing import TextIO

from analyzer.findings.results import Status
from analyzer.flnet.conformance.results import NOTICE, CheckReport, Device, Outcome, Result
from analyzer.flnet.rules.catalogue import RULES
from analyzer.report.analysis_json import Json
from analyzer.version import __version__

SCHEMA = 1


def write_json(report: CheckReport, out: TextIO, zone: tzinfo | None) -> None:
    capture = report.analysis.capture if report.analysis else None
    document = {
        "schema": SCHEMA,
        "version": __version__,
        "verdict": report.verdict,
        "summary": report.summary,
        "remarks": report.remarks,
        "notice": NOTICE,
        "capture": capture
        and {
            "packets": capture.packets,
            "frames": capture.frames,
            "files": capture.files,
            "interrupted": capture.interrupted,
        },
        "plan": report.plan_file,
        "results": [_result(result) for result in report.results],
        "nodes": [_device(device) for device in report.devices],
    }
    out.write(json.dumps(document, indent=2, default=lambda text: text.render(zone)) + "\n")


def _result(result: Result) -> Json:
    finding = result.finding
    place = finding.first_place if finding else None
    return {
        "rule": result.rule,
        "network": result.network,
        "node": result.node,
        "status": result.status,
        "frames": result.frames,
        "count": finding.count if finding else result.amount,
        "first_file": place and place.file,
        "first_file_frame": place and place.frame,
        "expected": result.expected,
        "observed": result.observed,
        "reason": result.reason,
        "advice": result.advice,
        "basis": RULES[finding.rule if finding else result.rule].basis,
    }


def _device(device: Device) -> Json:
    margins = device.margins
    times = {
        "hold_max_ms": margins.hold_max,
        "tw_ms": margins.tw,
        "hold_spare_ms": margins.hold_spare,
        "wait_min_ms": margins.wait_min,
        "frame_interval_ms": margins.frame_interval,
        "wait_spare_ms": margins.wait_spare,
    }
    return {
        "network": device.network,
        "node": device.node,
        "name": device.name,
        "took_turn": device.took_turn,
        "behaviours": [
            {"behaviour": each.id, "status": _status(count > 0), "count": count, "how": each.how}
            for each, count in device.behaviours.items()
        ],
        "services": [
            {
                "service": use.service,
                "role": use.role,
                "status": _status(use.is_exercised),
                **{outcome.name.lower(): use.outcomes[outcome] for outcome in Outcome},
            }
            for use in device.services
        ],
        "margins": {
            **{key: time and round(time, 6) for key, time in times.items()},
            "limits_changed": margins.limits_changed,
        },
    }


def _status(is_exercised: bool) -> str:
    return "exercised" if is_exercised else Status.NOT_EXERCISED
