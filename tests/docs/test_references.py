import doctest
import json
import re

import pytest

from analyzer.protocols import RULES
from tests.paths import ROOT
from tools.reference import pages

PAGES = [*ROOT.glob("README*.md"), *ROOT.glob("docs/*.md"), ROOT / "captures/README.md"]
# Their keys are data, or have a page of their own.
OPEN_OBJECTS = {"other_traffic", "deeds", "counts"}


@pytest.mark.parametrize(("name", "text"), pages().items(), ids=pages())
def test_a_generated_page_is_current(name, text):
    assert (ROOT / "docs" / name).read_text("utf-8") == text, "run: python -m tools.reference"


def test_the_python_example_runs(monkeypatch):
    monkeypatch.chdir(ROOT)
    result = doctest.testfile("docs/python.md", module_relative=False, encoding="utf-8")
    assert result.attempted and not result.failed


def keys_of(value):
    if isinstance(value, list):
        return {key for item in value for key in keys_of(item)}
    if not isinstance(value, dict):
        return set()
    return set(value) | keys_of([item for key, item in value.items() if key not in OPEN_OBJECTS])


@pytest.mark.parametrize(
    "command",
    [
        "analyze node-loses-power.pcapng --format json",
        "analyze remote-stop.pcapng --format jsonl",
        "check device-skips-neighbour.pcapng --format json",
        "messages healthy-version-2.pcapng -V --format json",
        "events unit-swapped.pcapng --format json",
        "signals press-line.pcapng CB0000-0 --format json",
        "signals press-line.pcapng --delay rises('CB0000-2') rises('CB0002-1') --format json",
        "signals press-line.pcapng --first-out falls('CB0000-0') --format json",
        "compare healthy-version-2.pcapng unit-swapped.pcapng --format json",
        "memory healthy-version-2.pcapng CW0000 --format jsonl",
        "memory healthy-version-2.pcapng CW0000 --changes --format json",
    ],
)
def test_every_json_key_is_documented(flnet, monkeypatch, command):
    monkeypatch.chdir(ROOT / "captures")
    out = flnet(*command.split()).out
    documents = out.splitlines() if command.endswith("jsonl") else [out]
    documented = set(re.findall(r"`(\w+)`", (ROOT / "docs/json.md").read_text("utf-8")))
    assert keys_of(list(map(json.loads, documents))) - documented == set()


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_rule_names_lead_somewhere(page):
    text = page.read_text("utf-8")
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"
    families = "|".join({rule.partition(".")[0] for rule in RULES} - {"frame"})
    named = set(re.findall(rf"`((?:{families})\.[a-z-]+)`", text))
    assert {name for name in named if not name.endswith((".py", ".csv"))} <= set(RULES)
