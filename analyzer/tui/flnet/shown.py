"""The ring that FL-net's views show."""

from analyzer.flnet.model.results import NetworkReport
from analyzer.tui.browser import Browser


def shown_ring(browser: Browser) -> NetworkReport | None:
    networks = browser.status.analysis.networks if browser.status else ()
    shown = browser.network_id
    return next((network for network in networks if network.id == shown), None)
