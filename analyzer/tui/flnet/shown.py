"""The ring that FL-net's views show."""

from analyzer.flnet.model.results import NetworkReport
from analyzer.model.text import printable
from analyzer.tui.browser import Browser
from analyzer.tui.views.nodes import Member


def shown_ring(browser: Browser) -> NetworkReport | None:
    networks = browser.status.analysis.networks if browser.status else ()
    shown = browser.network_id
    return next((network for network in networks if network.id == shown), None)


def ring_members(browser: Browser) -> list[Member]:
    ring = shown_ring(browser)
    return [Member(each.node, printable(each.name or "")) for each in (ring.nodes if ring else ())]
