"""The health report as a page or as JUnit XML. Apart from `reports`, as it is slow to import."""

from datetime import tzinfo
from functools import partial
from typing import TextIO

from analyzer.flnet.conformance.results import NOTICE
from analyzer.flnet.views.exhibits import Exhibits
from analyzer.flnet.views.token_chain import with_path
from analyzer.model import Text
from analyzer.protocols import PROTOCOLS, RULES
from analyzer.protocols.results import Analysis
from analyzer.report import junit
from analyzer.report.html.analysis_page import banner, finding_cards
from analyzer.report.html.blocks import Remark, write_page
from analyzer.report.html.sources import sources


def write_html(analysis: Analysis, out: TextIO, zone: tzinfo | None, exhibits: Exhibits) -> None:
    blocks = (
        *(banner(analysis.diagnosis), Remark(NOTICE)),
        *finding_cards(analysis, RULES, partial(with_path, exhibits=exhibits)),
        *(block for each in PROTOCOLS for block in each.sections.as_html(analysis, zone)),
        *sources(analysis.capture, exhibits.sha256, zone),
    )
    write_page(Text("FL-net health report"), blocks, out, zone)


def write_junit(analysis: Analysis, out: TextIO, zone: tzinfo | None, exhibits: Exhibits) -> None:
    nodes = [(network.id, node.node) for network in analysis.networks for node in network.nodes]
    verdict, suites = junit.analysis_suites(analysis, RULES, nodes)
    properties = junit.properties_of(
        analysis.verdict, verdict.message, NOTICE, analysis.capture.files, exhibits.sha256
    )
    junit.write_junit("flnet analyze", verdict, suites, properties, out, zone)
