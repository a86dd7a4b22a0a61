"""docs/rules.md"""

from collections.abc import Iterator

from analyzer.findings.rule import Rule
from analyzer.protocols import RULES
from analyzer.report.rules_text import describe_panel_codes
from dissectors.grade import Grade
from tools.reference.markdown import paragraph, table


def blocks() -> Iterator[str]:
    yield "# Rules"
    yield paragraph(
        "`flnet rules ID` prints the same, in either language. **C** marks the rules by which "
        "[`flnet check`](check.md) judges a device. **†** marks those that a lost frame could "
        "cause: they are [doubtful](explain.md#what-a-capture-cannot-tell) near a known loss."
    )
    yield table(("rule", "severity", "marks", "finding"), map(_row, RULES.values()))
    for rule in RULES.values():
        yield f"## {rule.id}"
        yield paragraph(str(rule.meaning))
        yield "\n".join(paragraph(f"- **{title}:** {text}", "  ") for title, text in _facts(rule))


def _row(rule: Rule) -> tuple[object, ...]:
    marks = "C" * rule.judges_device + "†" * rule.rests_on_absence
    link = f"[`{rule.id}`](#{rule.id.replace('.', '')})"
    return link, rule.severity, " ".join(marks), rule.headline("N")


def _facts(rule: Rule) -> Iterator[tuple[str, object]]:
    yield "What to do", rule.advice
    if codes := describe_panel_codes(rule):
        yield "Devices may show", codes
    yield "Rests on (unconfirmed)" if rule.grade is Grade.UNCONFIRMED else "Rests on", rule.basis
