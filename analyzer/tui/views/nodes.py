"""The nodes of the shown network, of which one is chosen, and the word for how each is doing."""

from typing import NamedTuple

from analyzer.findings.finding import Finding, Severity
from analyzer.findings.results import Diagnosis, causes_of
from analyzer.model import Text
from analyzer.tui.lines import cut_names, first_words
from analyzer.tui.panes import Pane, nearest
from dissectors.language import in_context


class Member(NamedTuple):
    node: int
    name: str
    vendor: str = ""


class Condition(NamedTuple):
    word: Text
    mark: str
    style: str


FINE = Condition(Text("ok"), " ", "good-fill")
FAULT = Condition(Text("FAULT"), "X", "error-fill")
WARNING = Condition(Text("warning"), "!", "warning-fill")
UNSURE = Condition(Text("unsure"), "?", "note-fill")
AFFECTED = Condition(Text("affected"), "~", "note-fill")
SILENT = Condition(Text("silent"), "_", "note-fill")
SEEN = Condition(Text(in_context("tile", "seen")), ".", "note-fill")

Conditions = dict[int, tuple[Condition, Finding | None]]
"""By node, with the finding behind each."""


class Told(NamedTuple):
    finding: Finding
    is_cause: bool
    is_shared: bool
    """Other nodes are the cause of its story too."""


def told_of(diagnosis: Diagnosis, network: str) -> list[Told]:
    """The errors and warnings of a network, each with its part in its story."""
    told = []
    for story in diagnosis.stories:
        causes = {cause.key for cause in causes_of(story)}
        for finding in story.findings:
            if finding.network == network and finding.severity is not Severity.NOTE:
                told.append(Told(finding, finding.key in causes, len(causes) > 1))
    return told


class NodesPane(Pane):
    @property
    def nodes(self) -> list[Member]:
        raise NotImplementedError

    @property
    def cursor(self) -> int:
        chosen = self.browser.state.node
        return next((at for at, node in enumerate(self.nodes) if node.node == chosen), 0)

    def names(self, width: int) -> dict[int, str]:
        """A node whose name was not read goes by its vendor's."""
        return cut_names(
            {n.node: n.name or first_words(n.vendor, width) for n in self.nodes}, width
        )

    def choose(self, at: int) -> None:
        if nodes := self.nodes:
            self.browser.state.node = nearest(nodes, at).node
