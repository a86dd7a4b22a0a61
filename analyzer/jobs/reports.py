"""The health report: what is gathered for it during a run, and its forms as text and JSON."""

import json
from datetime import tzinfo
from typing import TextIO

from analyzer.capture.files import CaptureFiles
from analyzer.findings.finding import Occurrence
from analyzer.findings.results import dated_for
from analyzer.flnet.model.turns import TurnRecord
from analyzer.flnet.views.exhibits import Exhibits, TokenPaths
from analyzer.model.listeners import Listener
from analyzer.protocols import PROTOCOLS, RULES
from analyzer.protocols.options import Options
from analyzer.protocols.results import Analysis
from analyzer.report.analysis_json import Json, finding_json, summary_json
from analyzer.report.analysis_text import write_head
from analyzer.report.page import Page

_SECTIONS = [protocol.sections for protocol in PROTOCOLS]


def write_text(analysis: Analysis, out: TextIO, zone: tzinfo | None) -> None:
    page = Page(out, dated_for(analysis.capture, zone))
    write_head(page, analysis, RULES)
    for each in _SECTIONS:
        each.write_text(page, analysis)


def write_json(analysis: Analysis, out: TextIO, zone: tzinfo | None) -> None:
    zone = dated_for(analysis.capture, zone)
    document = {
        **summary_json(analysis, zone),
        **{each.json_key: each.as_json(analysis) for each in _SECTIONS},
        "findings": [finding_json(finding, RULES, zone) for finding in analysis.findings],
        **_ignored_json(analysis, zone),
    }
    out.write(json.dumps(document, indent=2) + "\n")


def write_jsonl(analysis: Analysis, out: TextIO, zone: tzinfo | None) -> None:
    zone = dated_for(analysis.capture, zone)
    lines = (
        *(("finding", finding_json(finding, RULES, zone)) for finding in analysis.findings),
        *((each.json_line_type, part) for each in _SECTIONS for part in each.as_json(analysis)),
        ("summary", summary_json(analysis, zone) | _ignored_json(analysis, zone)),
    )
    out.writelines(json.dumps({"type": kind, **line}) + "\n" for kind, line in lines)


def _ignored_json(analysis: Analysis, zone: tzinfo | None) -> Json:
    return {"ignored": [finding_json(finding, RULES, zone) for finding in analysis.ignored]}


def gather(form: str, source: object, options: Options) -> tuple[Exhibits, Options]:
    """The exhibits fill up as `source` runs through an engine with the options returned."""
    exhibits = Exhibits()
    if form in ("html", "junit") and isinstance(source, CaptureFiles):
        source.hash_into(exhibits.sha256)
    if form == "html":
        paths = TokenPaths(exhibits.paths)
        options = options.with_listeners(
            Listener(TurnRecord, paths.on_turn, paths.on_turns),
            Listener(Occurrence, paths.on_occurrence),
        )
    return exhibits, options
