"""The views that show one bus."""

from analyzer.devicenet.views.exchange_list import RESULTS
from analyzer.model import Text
from analyzer.tui.browser import Browser
from analyzer.tui.devicenet.memory import IoBytes, IoValues
from analyzer.tui.devicenet.overview import BusTiles, ScanChart
from analyzer.tui.devicenet.scan import ScanLanes
from analyzer.tui.panes import View
from analyzer.tui.state import ViewName
from analyzer.tui.views.memory import Memory
from analyzer.tui.views.messages import MessageWords
from analyzer.tui.views.overview import Overview
from dissectors.devicenet.codes import SERVICE_NAMES, Service

BUS_MESSAGES = MessageWords(
    tuple(SERVICE_NAMES[each] for each in (Service.GET_ALL, Service.HEARTBEAT, Service.SHUTDOWN)),
    tuple(SERVICE_NAMES.values()),
    RESULTS,
    Text("No explicit messages. Once its slaves are set up, a master may send only I/O."),
)


def bus_views(browser: Browser) -> dict[ViewName, View]:
    values = IoValues(browser)
    return {
        ViewName.OVERVIEW: Overview(browser, BusTiles(browser), ScanChart(browser)),
        ViewName.RING: View(browser, ScanLanes(browser)),
        ViewName.MEMORY: Memory(browser, values, IoBytes(browser, values)),
    }
