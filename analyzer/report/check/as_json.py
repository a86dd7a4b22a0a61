"""A check as JSON. The keys are public: add to them, but rename nothing."""

import json
from collections.abc import Sequence
from datetime import tzinfo
from typing import TextIO

from analyzer.findings.check.results import Device, Result
from analyzer.findings.results import Status
from analyzer.report.analysis_json import Json
from analyzer.report.check.forecast import forecast_json
from analyzer.report.check.unconfirmed import unconfirmed_json
from analyzer.report.check.view import CheckView
from analyzer.report.check.wording import Report, basis, notice
from analyzer.version import __version__

SCHEMA = 1


def write_json(
    report: Report, views: Sequence[CheckView], out: TextIO, zone: tzinfo | None
) -> None:
    capture = report.analysis.capture if report.analysis else None
    document = {
        "schema": SCHEMA,
        "version": __version__,
        "verdict": report.verdict,
        "summary": report.summary,
        "untested": report.untested,
        "remarks": report.remarks,
        "notice": notice(views),
        "capture": capture
        and {
            "packets": capture.packets,
            "frames": capture.frames,
            **({"devicenet_frames": capture.devicenet_frames} if capture.devicenet_frames else {}),
            "files": capture.files,
            "interrupted": capture.interrupted,
        },
        "plan": report.plan_file,
        "forecast": report.forecast and forecast_json(report.forecast),
        "refresh": report.refresh
        and {key: getattr(report.refresh, key) for key in ("limit_ms", "longest_ms", "status")},
        "results": [_result(report, result) for result in report.results],
        "nodes": [_device(device, views) for device in report.devices],
    }
    if report.unconfirmed is not None:
        document["unconfirmed"] = unconfirmed_json(report.unconfirmed)
    out.write(json.dumps(document, indent=2, default=lambda text: text.render(zone)) + "\n")


def _result(report: Report, result: Result) -> Json:
    finding = result.finding
    place = finding.first_place if finding else None
    return {
        "rule": result.rule,
        **({"title": result.title} if result.title else {}),
        "network": result.network,
        "node": result.node,
        "status": result.status,
        "applies": result.applies,
        "frames": result.frames,
        "count": finding.count if finding else result.amount,
        "first_file": place and place.file,
        "first_file_frame": place and place.frame,
        "expected": result.expected,
        "observed": result.observed,
        "reason": result.reason,
        "advice": result.advice,
        "basis": basis(report, result),
    }


def _device(device: Device, views: Sequence[CheckView]) -> Json:
    return {
        "network": device.network,
        "node": device.node,
        "name": device.name,
        "took_turn": device.took_turn,
        "behaviours": [
            {
                "behaviour": each.id,
                "status": coverage_status(count > 0),
                "count": count,
                "how": each.how,
            }
            for each, count in device.behaviours.items()
        ],
        **{key: value for view in views for key, value in view.device_json(device).items()},
    }


def coverage_status(is_exercised: bool) -> str:
    return "exercised" if is_exercised else Status.NOT_EXERCISED
