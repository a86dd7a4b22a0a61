import json

import pytest

from analyzer.protocols import RULES


def test_every_rule_is_listed_and_explained_within_80_columns(flnet):
    listed, explained = flnet("rules").out, flnet("rules", "-V").out
    assert all(rule in listed and rule in explained for rule in RULES)
    assert explained.count("What to do:") == explained.count("Rests on:") == len(RULES)
    assert max(map(len, (listed + explained).splitlines())) <= 80


@pytest.mark.parametrize(
    ("code", "rule"),
    [
        ("NDBL", "node.duplicate"),
        ("ndbl", "node.duplicate"),
        ("10", "node.duplicate"),
        ("401", "message.no-response"),
    ],
)
def test_a_panel_code_leads_to_our_finding(flnet, code, rule):
    assert f"In a capture: {rule}" in flnet("rules", code).out


def test_a_family_as_json(flnet):
    rules = json.loads(flnet("rules", "memory", "--format", "json").out)["rules"]
    assert [rule["id"] for rule in rules] == ["memory.range", "memory.overlap"]
    assert [code["code"] for code in rules[1]["panel_codes"]] == ["ADBL", "11"]


def test_a_mistyped_rule_gets_the_nearest(flnet):
    run = flnet("rules", "token.timout")
    assert (run.status, run.err) == (
        2,
        "flnet: no rule 'token.timout'; did you mean token.timeout?\n",
    )
