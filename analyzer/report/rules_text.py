"""The catalogue of rules, for `flnet rules`."""

from collections.abc import Iterable, Iterator
from typing import Any

from analyzer.model.text import Text
from analyzer.report.page import SEVERITY_STYLES, Page
from analyzer.rules.rule import Rule
from dissectors.grade import Grade

_ANY_NODE = "N"


def write_rule_list(page: Page, rules: Iterable[Rule]) -> None:
    rules = list(rules)
    id_width = max(len(rule.id) for rule in rules)
    for rule in rules:
        label = f"{rule.id:<{id_width}}  {rule.severity:<7}  "
        page.paragraph(rule.headline(_ANY_NODE), label=(label, SEVERITY_STYLES[rule.severity]))
    page.blank()
    page.paragraph(Text("'flnet rules ID' explains one rule, and 'flnet rules token' a family."))


def write_rule(page: Page, rule: Rule) -> None:
    page.paragraph(
        (rule.id, "bold"),
        " (",
        (rule.severity, SEVERITY_STYLES[rule.severity]),
        "): ",
        rule.headline(_ANY_NODE),
    )
    for title, text in _sections(rule):
        page.paragraph((Text("{title}: ", title=title), "bold"), text, indent=2)


def rule_json(rule: Rule) -> dict[str, Any]:
    return {
        "id": rule.id,
        "severity": rule.severity,
        "title": str(rule.headline(_ANY_NODE)),
        "meaning": str(rule.meaning),
        "advice": str(rule.advice),
        "basis": str(rule.basis),
        "grade": rule.grade,
        "judges_device": rule.judges_device,
        "rests_on_absence": rule.rests_on_absence,
    }


def _sections(rule: Rule) -> Iterator[tuple[Text, Text]]:
    yield Text("What it means"), rule.meaning
    yield Text("What to do"), rule.advice
    yield Text("Rests on"), rule.basis
    if rule.grade is Grade.UNCONFIRMED:
        yield Text("Unconfirmed"), Text("It depends on a fact that no manual of ours states.")
    if rule.rests_on_absence:
        yield (
            Text("Doubt"),
            Text("A lost frame can look the same, so it is doubtful within 60 s of a known loss."),
        )
