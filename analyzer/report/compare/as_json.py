"""A comparison as JSON. The keys are public: add to them, but rename nothing."""

import json
from collections.abc import Iterator
from dataclasses import asdict
from datetime import tzinfo
from typing import TextIO

from analyzer.findings.compare.answer import Report, describe, summarize
from analyzer.findings.compare.pairs import Pair
from analyzer.findings.compare.sides import Side, What
from analyzer.findings.results import CaptureReport
from analyzer.model import Text, epoch_text
from analyzer.report.analysis_json import Json
from analyzer.version import __version__

SCHEMA = 1


def write_json(report: Report, out: TextIO, zone: tzinfo | None) -> None:
    document = {
        "schema": SCHEMA,
        "version": __version__,
        "verdict": report.answer,
        "summary": report.summary,
        "remarks": report.remarks,
        "rotation": _rotation(next(iter(report.pairs), None)),
        "differences": list(_differences(report)),
        "networks": [
            {
                "id": pair.after.id,
                "protocol": pair.after.terms.protocol,
                "verdict": pair.answer,
                "summary": summarize(pair),
                "rotation": _rotation(pair),
                "undecided": pair.undecided,
                "before": _side(pair.before, pair),
                "after": _side(pair.after, pair),
            }
            for pair in report.pairs
        ],
        "captures": dict(zip(("before", "after"), map(_capture, report.captures), strict=True)),
    }
    out.write(json.dumps(document, indent=2, default=lambda text: text.render(zone)) + "\n")


def _rotation(pair: Pair | None) -> Json:
    old, new = (pair.before.cycle, pair.after.cycle) if pair else (None, None)
    margin = pair.margin_ms if pair else None
    return {
        "before_ms": old and round(old.mean_ms, 6),
        "after_ms": new and round(new.mean_ms, 6),
        "change_ms": round(pair.change_ms, 6) if pair and margin else None,
        "noise_ms": margin and round(margin, 6),
    }


def _differences(report: Report) -> Iterator[Json]:
    for pair in report.pairs:
        for each in pair.differences:
            yield {
                "network": pair.after.id,
                "node": each.node,
                "name": None if each.node is None else pair.names.get(each.node),
                "what": each.what,
                "before": each.before and each.before.data,
                "after": each.after and each.after.data,
                "service": each.service,
                "effect": each.is_effect,
                "message": describe(pair, each),
            }
    for ids, is_new in ((report.gone, False), (report.added, True)):
        for network in ids:
            yield {
                "network": network,
                **dict.fromkeys(("node", "name")),
                "what": What.NETWORK,
                "before": not is_new,
                "after": is_new,
                "service": None,
                "effect": False,
                "message": Text("Only one capture has this network."),
            }


def _side(side: Side, pair: Pair) -> Json:
    return {
        "id": side.id,
        "rotation": asdict(side.all_cycles),
        "from_frame": side.steady_from,
        "nodes": [
            {
                "node": node,
                "name": pair.names.get(node),
                f"{side.terms.time}_ms": member.time and round(member.time.mean_ms, 6),
                "messages_per_second": round(member.sent / side.seconds, 3)
                if side.seconds
                else None,
            }
            for node, member in sorted(side.members.items())
        ],
        "response_times": [
            {
                "server": node,
                "service": service,
                "count": each.count,
                "mean_ms": round(each.mean_ms, 6),
            }
            for (node, service), each in sorted(side.responses.items())
        ],
    }


def _capture(capture: CaptureReport) -> Json:
    start, end = (None if t is None else epoch_text(t) for t in (capture.start_ns, capture.end_ns))
    return {
        "files": capture.files,
        "packets": capture.packets,
        "start_time": start,
        "end_time": end,
    }
