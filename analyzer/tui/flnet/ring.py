"""Who holds the token, along time."""

from analyzer.jobs.browse.ring import Holding, ring_lanes
from analyzer.model import Text
from analyzer.tui.browser import Browser
from analyzer.tui.flnet.shown import ring_members, shown_ring
from analyzer.tui.views.lanes import LanesPane
from analyzer.tui.views.nodes import Member


class Ring(LanesPane):
    if_empty = Text("No FL-net frames.")

    def __init__(self, browser: Browser) -> None:
        super().__init__(browser, ring_lanes)
        glyphs = browser.glyphs
        self.marks = {
            Holding.SENDING: ((glyphs.sending, "good"), Text("sends")),
            Holding.WAITING: ((glyphs.waiting, "good"), Text("has the token")),
            Holding.UNSEEN: ((glyphs.dot, "warning"), Text("no turn seen")),
            Holding.MESSAGE: (("M", "message"), Text("message")),
            Holding.JOINING: (("R", "key"), Text("asks to join")),
        }

    @property
    def nodes(self) -> list[Member]:
        return ring_members(self.browser)

    @property
    def round_ms(self) -> float | None:
        ring = shown_ring(self.browser)
        return ring.rotation.mean_ms if ring else None
