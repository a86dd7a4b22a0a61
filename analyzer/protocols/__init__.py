"""The table of protocols: what each lends to the commands, the jobs and the TUI.

Fields and HTML are loaded only when needed, to keep the start quick.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from datetime import tzinfo
from typing import TYPE_CHECKING, NamedTuple

from analyzer.devicenet.rules import catalogue as bus_catalogue
from analyzer.devicenet.rules import panel_codes as bus_panel_codes
from analyzer.devicenet.views.bus_json import buses_json
from analyzer.devicenet.views.bus_text import write_buses
from analyzer.findings.rule import Catalogue, PanelCode
from analyzer.flnet.ring_traffic import is_ring_traffic
from analyzer.flnet.rules import catalogue, panel_codes
from analyzer.flnet.views.network_json import networks_json
from analyzer.flnet.views.network_text import write_networks
from analyzer.protocols.engine import Engine
from analyzer.protocols.options import Options
from analyzer.protocols.results import Analysis
from analyzer.report.analysis_json import Json
from analyzer.report.page import Page
from dissectors.can import find_can

if TYPE_CHECKING:
    from analyzer.filters.table import FieldTable
    from analyzer.report.html.blocks import Block
    from analyzer.signals.conditions import Condition
    from analyzer.signals.tags import Tags


class Sections(NamedTuple):
    """A protocol's own part of the health report."""

    write_text: Callable[[Page, Analysis], None]
    json_key: str
    json_line_type: str
    as_json: Callable[[Analysis], list[Json]]
    as_html: Callable[[Analysis, tzinfo | None], Iterable[Block]]


class Protocol(NamedTuple):
    recognises: Callable[[bytes, int], bool]
    """Given a packet and its link type: whether a recording of this protocol needs it."""
    rules: Catalogue
    find_panel_codes: Callable[[str], Iterable[PanelCode]]
    sections: Sections


def _flnet_html(analysis: Analysis, zone: tzinfo | None) -> Iterable[Block]:
    from analyzer.flnet.views.network_html import network_blocks

    return network_blocks(analysis, zone)


def _devicenet_html(analysis: Analysis, zone: tzinfo | None) -> Iterable[Block]:
    from analyzer.devicenet.views.bus_html import bus_blocks

    return bus_blocks(analysis, zone)


FLNET = Protocol(
    recognises=is_ring_traffic,
    rules=catalogue.RULES,
    find_panel_codes=panel_codes.find_panel_codes,
    sections=Sections(write_networks, "networks", "network", networks_json, _flnet_html),
)
DEVICENET = Protocol(
    recognises=lambda data, link_type: find_can(link_type, data) is not None,
    rules=bus_catalogue.RULES,
    find_panel_codes=bus_panel_codes.find_panel_codes,
    sections=Sections(write_buses, "buses", "bus", buses_json, _devicenet_html),
)
PROTOCOLS = (FLNET, DEVICENET)
RULES: Catalogue = {name: rule for each in PROTOCOLS for name, rule in each.rules.items()}


def is_recognised(data: bytes, link_type: int) -> bool:
    return any(each.recognises(data, link_type) for each in PROTOCOLS)


def start_engine(options: Options) -> Engine:
    return Engine(options)


def filter_fields() -> FieldTable:
    from analyzer.protocols.fields import FILTER_FIELDS

    return FILTER_FIELDS


def compile_filter(text: str, zone: tzinfo | None = None, tags: Tags | None = None) -> Condition:
    from analyzer.protocols.addresses import parse_ends
    from analyzer.protocols.fields import FILTER_FIELDS, network_of
    from analyzer.signals.conditions import Condition

    return Condition(text, FILTER_FIELDS, zone, tags, parse_ends, network_of)
