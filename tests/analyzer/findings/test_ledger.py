"""The ledger knows only the catalogue that it is handed."""

from analyzer.findings.doubts import Excuse, Flaw
from analyzer.findings.finding import Occurrence, Severity
from analyzer.findings.ledger import Ledger
from analyzer.findings.rule import Rule, catalogue_of
from analyzer.model.text import Text
from analyzer.model.units import SECOND

WORDS = Text("words")
RULES = catalogue_of([Rule("bus.silent", Severity.WARNING, WORDS, WORDS, WORDS, WORDS)], ())
EXCUSES = {Flaw.LOSS: Excuse("lost", ("bus.silent",)), Flaw.STALLS: Excuse("stalled", ())}


def test_another_protocols_rule_is_folded_and_doubted_near_a_loss():
    ledger = Ledger(RULES, EXCUSES, None)
    ledger.add_network("can0", 0)
    for node, frame, seconds in [(2, 10, 100), (2, 20, 101), (3, 30, 500)]:
        ledger.record(Occurrence("bus.silent", "can0", node, frame, seconds * SECOND, WORDS))
    ledger.add_loss(0, 99 * SECOND, 99 * SECOND)
    assert [(f.node, f.severity, f.frames, f.doubt) for f in ledger.findings()] == [
        (2, "warning", (10, 20), Text("lost")),
        (3, "warning", (30,), None),
    ]
