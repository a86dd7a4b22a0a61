"""What the catalogue knows of a rule, and the sources that rules rest on."""

from dataclasses import dataclass

from analyzer.findings.finding import Severity
from analyzer.model.text import Text
from dissectors.grade import Grade

ERROR, WARNING, NOTE = Severity.ERROR, Severity.WARNING, Severity.NOTE

HEADER_TABLE = Text("The header table in Omron's CJ1W-FLN22 manual.")
TOKEN_CONTROL = Text("Sharp JW-50FL manual, 15-4 [1] (token control).")
JOINING = Text("Sharp JW-50FL manual, 15-4 [2] (joining and leaving).")
CYCLIC_TRANSFER = Text("Sharp JW-50FL manual, 7-2 (cyclic transfer and common memory).")
SEQUENCE_NUMBERS = Text(
    "Omron CJ1W-FLN22 manual (SEQ counts up, and wraps to 1); Sharp JW-50FL manual, 15-4 [7], and "
    "M-System R3-GFL1 manual, C-7 (which counters a node keeps)."
)
OUR_OWN = Text("Our own check of the capture. It says nothing about a device.")


@dataclass(frozen=True)
class Rule:
    id: str
    severity: Severity
    title: Text
    """A headline. Where the rule names a node, it holds `{node}`."""
    meaning: Text
    advice: Text
    basis: Text
    grade: Grade = Grade.DOCUMENTED
    judges_device: bool = False
    """A conformance check judges the named device by it."""
    rests_on_absence: bool = False
    """A frame that the capture lost could cause it, so it is doubtful near a known loss."""

    @property
    def about_capture(self) -> bool:
        return self.id.startswith("capture.")

    def headline(self, node: int | str | None) -> Text:
        return Text(self.title.template, node=node)
