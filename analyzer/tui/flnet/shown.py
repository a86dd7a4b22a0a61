"""The ring that FL-net's views show, and its chosen node."""

from analyzer.flnet.model.results import NetworkReport, NodeReport
from analyzer.model.text import printable
from analyzer.tui.browser import Browser
from analyzer.tui.panes import Pane, nearest


def shown_ring(browser: Browser) -> NetworkReport | None:
    networks = browser.status.analysis.networks if browser.status else ()
    shown = browser.network_id
    return next((network for network in networks if network.id == shown), None)


def name_of(node: NodeReport) -> str:
    return printable(node.name or "")


class NodesPane(Pane):
    @property
    def nodes(self) -> tuple[NodeReport, ...]:
        network = shown_ring(self.browser)
        return network.nodes if network else ()

    @property
    def cursor(self) -> int:
        chosen = self.browser.state.node
        return next((at for at, node in enumerate(self.nodes) if node.node == chosen), 0)

    def choose(self, at: int) -> None:
        if nodes := self.nodes:
            self.browser.state.node = nearest(nodes, at).node
