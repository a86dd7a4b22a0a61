"""What a catalogue knows of a rule, and of the codes that devices show for the same trouble."""

import difflib
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from analyzer.findings.finding import Severity
from analyzer.model import InputError, Text
from dissectors.grade import Grade

ERROR, WARNING, NOTE = Severity.ERROR, Severity.WARNING, Severity.NOTE


@dataclass(frozen=True)
class PanelCode:
    device: str
    code: str
    """As the device shows it."""
    meaning: Text
    rules: tuple[str, ...]
    """The rules that would show the same trouble; empty if a capture cannot show it."""
    source: Text
    grade: Grade = Grade.DOCUMENTED
    other_spellings: tuple[str, ...] = ()
    """In upper case."""
    advice: Text | None = None
    is_specific: bool = True
    """Otherwise it stands for many kinds of trouble, or for none, and no finding mentions it."""

    def is_spelled(self, upper_case: str) -> bool:
        return upper_case == self.code.upper() or upper_case in self.other_spellings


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
    panel_codes: tuple[PanelCode, ...] = ()
    """The documented ones. `catalogue_of` fills them in."""

    @property
    def about_capture(self) -> bool:
        return self.id.startswith("capture.")

    def headline(self, node: Text | int | str | None) -> Text:
        return Text(self.title.template, node="?" if node is None else node)


def hex_spellings(*digit_forms: str) -> tuple[str, ...]:
    return tuple(
        spelling for digits in digit_forms for spelling in (digits, f"{digits}H", f"0X{digits}")
    )


Catalogue = Mapping[str, Rule]
"""By id."""


def catalogue_of(rules: Iterable[Rule], codes: Iterable[PanelCode]) -> Catalogue:
    documented = [code for code in codes if code.grade is Grade.DOCUMENTED and code.is_specific]
    return {
        rule.id: replace(rule, panel_codes=tuple(c for c in documented if rule.id in c.rules))
        for rule in rules
    }


def find_rules(text: str, rules: Catalogue) -> list[Rule]:
    """The rule with this id, or all of a family such as `token`."""
    name = unicodedata.normalize("NFKC", text).strip().lower().removesuffix(".*")
    if found := [rule for rule in rules.values() if name in (rule.id, *rule.id.split("."))]:
        return found
    if nearest := difflib.get_close_matches(name, rules, n=1):
        raise InputError(Text("no rule '{text}'; did you mean {id}?", text=text, id=nearest[0]))
    raise InputError(
        Text("no rule or panel code '{text}'; 'flnet rules' lists the rules", text=text)
    )
