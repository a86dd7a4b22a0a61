"""Every rule, by id. Trackers say what happened; what it means and what to do stands here."""

import difflib
import unicodedata

from analyzer.findings import capture_rules as capture
from analyzer.findings.rule import Rule
from analyzer.flnet.rules.families import (
    consistency,
    cyclic,
    frames,
    joining,
    messages,
    plan,
    token,
)
from analyzer.model.errors import InputError
from analyzer.model.text import Text

RULES: dict[str, Rule] = {
    rule.id: rule
    for family in (frames, token, joining, cyclic, messages, consistency, plan, capture)
    for rule in family.RULES
}


def find_rules(text: str) -> list[Rule]:
    """The rule with this id, or all of a family such as `token`."""
    name = unicodedata.normalize("NFKC", text).strip().lower().removesuffix(".*")
    if found := [rule for rule in RULES.values() if name in (rule.id, *rule.id.split("."))]:
        return found
    if nearest := difflib.get_close_matches(name, RULES, n=1):
        raise InputError(Text("no rule '{text}'; did you mean {id}?", text=text, id=nearest[0]))
    raise InputError(
        Text("no rule or panel code '{text}'; 'flnet rules' lists the rules", text=text)
    )
