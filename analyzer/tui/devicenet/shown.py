"""The bus that DeviceNet's views show."""

from analyzer.devicenet.model.results import BusNode, BusReport
from analyzer.model import printable, translate
from analyzer.tui.browser import Browser
from analyzer.tui.views.nodes import Member


def shown_bus(browser: Browser) -> BusReport | None:
    buses = browser.status.analysis.buses if browser.status else ()
    shown = browser.network_id
    return next((bus for bus in buses if bus.id == shown), None)


def report_of(browser: Browser, node: int | None) -> BusNode | None:
    """None for a node that was never heard."""
    bus = shown_bus(browser)
    return next((each for each in bus.nodes if each.node == node), None) if bus else None


def bus_members(browser: Browser) -> list[Member]:
    """Those that were heard, and those that a finding misses."""
    if browser.status is None or (bus := shown_bus(browser)) is None:
        return []
    named = (each.node for each in browser.status.analysis.findings if each.network == bus.id)
    members = {node: Member(node, "") for node in named if node is not None}
    for each in bus.nodes:
        name = each.name or (translate("master") if each.role == "master" else "")
        members[each.node] = Member(each.node, printable(name), printable(each.vendor or ""))
    return sorted(members.values())
