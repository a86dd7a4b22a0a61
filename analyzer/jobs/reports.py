"""The health report in each form: what all protocols share, and then each one's own sections."""

import json
from datetime import tzinfo
from typing import TextIO

from analyzer.flnet.model.results import Analysis
from analyzer.protocols import PROTOCOLS, RULES
from analyzer.report.analysis_json import finding_json, summary_json
from analyzer.report.analysis_text import write_head
from analyzer.report.page import Page

_SECTIONS = [protocol.sections for protocol in PROTOCOLS]


def write_text(analysis: Analysis, out: TextIO, zone: tzinfo | None) -> None:
    page = Page(out, zone)
    write_head(page, analysis, RULES)
    for each in _SECTIONS:
        each.write_text(page, analysis)


def write_json(analysis: Analysis, out: TextIO, zone: tzinfo | None) -> None:
    document = {
        **summary_json(analysis, zone),
        **{each.json_key: each.as_json(analysis) for each in _SECTIONS},
        "findings": [finding_json(finding, RULES, zone) for finding in analysis.findings],
    }
    out.write(json.dumps(document, indent=2) + "\n")


def write_jsonl(analysis: Analysis, out: TextIO, zone: tzinfo | None) -> None:
    lines = (
        *(("finding", finding_json(finding, RULES, zone)) for finding in analysis.findings),
        *((each.json_line_type, part) for each in _SECTIONS for part in each.as_json(analysis)),
        ("summary", summary_json(analysis, zone)),
    )
    out.writelines(json.dumps({"type": kind, **line}) + "\n" for kind, line in lines)
