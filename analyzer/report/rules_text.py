"""The catalogue of rules, for `flnet rules`."""

from collections.abc import Iterable
from typing import Any

from analyzer.findings.rule import Catalogue, PanelCode, Rule
from analyzer.findings.wording import SEVERITY_NAMES
from analyzer.model import Text
from analyzer.report.columns import padded, widest
from analyzer.report.page import SEVERITY_STYLES, Page
from dissectors.grade import Grade

_ANY_NODE = "N"


def write_rule_list(page: Page, rules: Iterable[Rule]) -> None:
    rules = list(rules)
    id_width = max(len(rule.id) for rule in rules)
    severity_width = widest(map(str, SEVERITY_NAMES.values()))
    for rule in rules:
        severity = padded(SEVERITY_NAMES[rule.severity], severity_width)
        label = f"{rule.id:<{id_width}}  {severity}  "
        page.paragraph(rule.headline(_ANY_NODE), label=(label, SEVERITY_STYLES[rule.severity]))
    page.blank()
    page.paragraph(
        Text(
            "'flnet rules ID' explains a rule, a family such as token, or a device's "
            "panel code such as NDBL or D9."
        )
    )


def write_explanations(
    page: Page, rules: Iterable[Rule], codes: Iterable[PanelCode], catalogue: Catalogue
) -> None:
    entries: list[Rule | PanelCode] = [*rules, *codes]
    for index, entry in enumerate(entries):
        if index:
            page.blank()
        if isinstance(entry, Rule):
            _write_rule(page, entry)
        else:
            _write_panel_code(page, entry, catalogue)


def _write_rule(page: Page, rule: Rule) -> None:
    page.paragraph(
        (rule.id, "bold"),
        " (",
        (SEVERITY_NAMES[rule.severity], SEVERITY_STYLES[rule.severity]),
        "): ",
        rule.headline(_ANY_NODE),
    )
    _write_section(page, Text("What it means"), rule.meaning)
    _write_section(page, Text("What to do"), rule.advice)
    if codes := describe_panel_codes(rule):
        _write_section(page, Text("Devices may show"), codes)
    _write_section(page, Text("Rests on"), rule.basis)
    if rule.grade is Grade.UNCONFIRMED:
        why = Text("It depends on a fact that no manual of ours states.")
        _write_section(page, Text("Unconfirmed"), why)
    if rule.rests_on_absence:
        why = Text(
            "A lost frame can look the same, so it is doubtful within 60 s of a known loss, "
            "unless other evidence rules that out."
        )
        _write_section(page, Text("Doubt"), why)


def _write_panel_code(page: Page, code: PanelCode, catalogue: Catalogue) -> None:
    page.paragraph((Text("{code} on a {device}", code=code.code, device=code.device), "bold"))
    _write_section(page, Text("What it means"), code.meaning)
    if code.advice:
        _write_section(page, Text("What to do"), code.advice)
    _write_section(page, Text("Rests on"), code.source)
    if code.is_specific and not code.rules:
        _write_section(page, Text("In a capture"), Text("None of our findings shows this."))
    for rule in filter(None, map(catalogue.get, code.rules)):
        shown = Text("{id} ({title})", id=rule.id, title=rule.headline(_ANY_NODE))
        _write_section(page, Text("In a capture"), shown)


def describe_panel_codes(rule: Rule) -> Text | None:
    by_device: dict[str, list[str]] = {}
    for code in rule.panel_codes:
        by_device.setdefault(code.device, []).append(code.code)
    parts = tuple(
        Text("{value} ({meaning})", value="/".join(codes), meaning=device)
        for device, codes in by_device.items()
    )
    return Text("{codes}.", codes=parts) if parts else None


def panel_codes_json(rule: Rule) -> list[dict[str, str]]:
    return [{"device": code.device, "code": code.code} for code in rule.panel_codes]


def panel_code_json(code: PanelCode) -> dict[str, Any]:
    return {
        "device": code.device,
        "code": code.code,
        "meaning": str(code.meaning),
        "advice": code.advice and str(code.advice),
        "rules": code.rules,
        "source": str(code.source),
        "grade": code.grade,
    }


def _write_section(page: Page, title: Text, text: Text) -> None:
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
        "panel_codes": panel_codes_json(rule),
        "judges_device": rule.judges_device,
        "rests_on_absence": rule.rests_on_absence,
    }
