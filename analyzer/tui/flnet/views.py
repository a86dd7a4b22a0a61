"""The views that show one ring."""

from analyzer.flnet.views.transaction_list import RESULTS
from analyzer.model import Text
from analyzer.tui.browser import Browser
from analyzer.tui.flnet.memory_map import Map
from analyzer.tui.flnet.memory_panes import Words
from analyzer.tui.flnet.memory_state import CommonMemory
from analyzer.tui.flnet.overview import RingTiles, RotationChart
from analyzer.tui.flnet.ring import Ring
from analyzer.tui.panes import View
from analyzer.tui.state import ViewName
from analyzer.tui.views.memory import Memory
from analyzer.tui.views.messages import MessageWords
from analyzer.tui.views.overview import Overview
from dissectors.flnet.codes import SERVICE_NAMES

RING_MESSAGES = MessageWords(
    tuple(SERVICE_NAMES.values()),
    (),
    RESULTS,
    Text(
        "No messages. Many rings carry only cyclic data; also, an ordinary switch port "
        "does not show the messages between other nodes."
    ),
)


def ring_views(browser: Browser) -> dict[ViewName, View]:
    memory = CommonMemory(browser)
    return {
        ViewName.OVERVIEW: Overview(browser, RingTiles(browser), RotationChart(browser)),
        ViewName.RING: View(browser, Ring(browser)),
        ViewName.MEMORY: Memory(browser, memory, Words(browser, memory), Map(browser, memory)),
    }
