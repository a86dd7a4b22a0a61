"""The health report as a page or as JUnit XML. Apart from `reports`, as it is slow to import."""

from datetime import tzinfo
from functools import partial
from typing import TextIO

from analyzer.devicenet.views.wording import BASIS
from analyzer.findings.results import dated_for
from analyzer.flnet.conformance.results import NOTICE
from analyzer.flnet.views.exhibits import Exhibits
from analyzer.flnet.views.token_chain import with_path
from analyzer.model import Text
from analyzer.protocols import PROTOCOLS, RULES
from analyzer.protocols.results import Analysis
from analyzer.report import junit
from analyzer.report.episode_list import Events
from analyzer.report.html.analysis_page import banner, finding_cards
from analyzer.report.html.blocks import Heading, Remark, write_page
from analyzer.report.html.sources import sources
from analyzer.report.html.timeline import event_blocks

_LISTED_EVENTS = 50


def write_html(analysis: Analysis, out: TextIO, zone: tzinfo | None, exhibits: Exhibits) -> None:
    zone = dated_for(analysis.capture, zone)
    events = Events.of(analysis, analysis.names)
    blocks = (
        *(banner(analysis.diagnosis), *map(Remark, _notices(analysis))),
        *finding_cards(analysis, RULES, partial(with_path, exhibits=exhibits)),
        *([Heading(Text("Events"))] if events.episodes else []),
        *event_blocks(events, _LISTED_EVENTS),
        *(block for each in PROTOCOLS for block in each.sections.as_html(analysis, zone)),
        *sources(analysis.capture, exhibits.sha256, zone),
    )
    title = Text("DeviceNet health report") if analysis.buses else Text("FL-net health report")
    if analysis.buses and analysis.networks:
        title = Text("FL-net and DeviceNet health report")
    write_page(title, blocks, out, zone)


def write_junit(analysis: Analysis, out: TextIO, zone: tzinfo | None, exhibits: Exhibits) -> None:
    zone = dated_for(analysis.capture, zone)
    nodes = [(network.id, node.node) for network in analysis.networks for node in network.nodes]
    nodes += [(bus.id, node.node) for bus in analysis.buses for node in bus.nodes]
    notice = _notices(analysis)[0]
    verdict, suites = junit.analysis_suites(analysis, RULES, nodes, analysis.ignored)
    properties = junit.properties_of(
        analysis.verdict, verdict.message, notice, analysis.capture.files, exhibits.sha256
    )
    junit.write_junit("flnet analyze", verdict, suites, properties, out, zone)


def _notices(analysis: Analysis) -> list[Text]:
    return [NOTICE] * bool(analysis.networks or not analysis.buses) + [BASIS] * bool(analysis.buses)
