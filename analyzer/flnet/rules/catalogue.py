"""Every rule, by id. Trackers say what happened; what it means and what to do stands here."""

from analyzer.findings import capture_rules
from analyzer.findings.rule import catalogue_of
from analyzer.flnet.rules.families import (
    consistency,
    cyclic,
    frames,
    joining,
    messages,
    plan,
    token,
)
from analyzer.flnet.rules.panel_codes import PANEL_CODES

_FAMILIES = (frames, token, joining, cyclic, messages, consistency, plan, capture_rules)
RULES = catalogue_of((rule for family in _FAMILIES for rule in family.RULES), PANEL_CODES)
