import io
import json
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from analyzer.findings.check.results import Step
from analyzer.findings.results import Status
from analyzer.flnet.conformance.declaration import Declaration
from analyzer.flnet.views.exhibits import Exhibits
from analyzer.jobs.checking import run_checks, write_check
from analyzer.model import Text
from analyzer.protocols.options import Options
from tests.script import Script

FORMS = ("text", "json", "html", "junit")
REISSUE = Step(
    *("bench.reissue", Text("Reissuing a lost token"), "192.168.250.0/24", 2, Status.PASS),
    *(Text("It waits for the TW."), Text("It took over after 51 ms."), Text("A manual")),
    frames=(4711, 4712),
)
ECHO = replace(REISSUE, id="bench.echo", title=Text("Echoing"), observed=Text("It came back."))


def checked(*steps, **more):
    analysis, checker = run_checks([Script().rotate(5).packets()], Options())
    return checker.finish(analysis, [2], None, steps=steps, **more)


def written(report, form):
    out = io.StringIO()
    write_check(report, form, out, None, Exhibits())
    return " ".join(out.getvalue().split())


@pytest.mark.parametrize("form", FORMS)
def test_every_form_shows_the_steps_in_order_with_what_was_seen(form):
    skipped = replace(REISSUE, id="bench.x", title=Text("Being first"), status=Status.NOT_EXERCISED)
    page = written(checked(skipped, REISSUE, ECHO, remarks=[Text("We were late.")]), form)
    assert page.index("Being first") < page.index("Reissuing a lost") < page.index("Echoing")
    for words in ("It took over after 51 ms.", "4712", "We were late.", "1 of 3 steps"):
        assert words in page
    assert "No real device has met this bench" in page
    for words in ("passive", "second node", "witch", "cable"):
        assert words not in page


@pytest.mark.parametrize("form", FORMS)
def test_a_failed_step_leads_and_gets_a_rules_detail(form):
    seen = Text("It sent {name}.", name="<b>\x1b[2J")
    failed = replace(ECHO, status=Status.FAIL, observed=seen, advice=Text("Mend it."))
    report = checked(REISSUE, failed)
    assert (report.verdict, str(report.summary)) == ("fail", "Node 2 failed the test 'Echoing'.")
    page = written(report, form)
    assert all(words in page for words in ("It waits for the TW.", "A manual", "Mend it."))
    assert "\x1b" not in page
    assert form in ("text", "json") or "It sent &lt;b&gt;" in page


def test_steps_are_results_in_json_and_cases_in_junit():
    report = checked(replace(REISSUE, status=Status.INCONCLUSIVE, reason=Text("We were late.")))
    document = json.loads(written(report, "json"))
    first = document["results"][0]
    assert document["verdict"] == first["status"] == "inconclusive"
    assert (first["rule"], first["title"]) == ("bench.reissue", "Reissuing a lost token")
    assert (first["frames"], first["reason"]) == ([4711, 4712], "We were late.")
    root = ElementTree.fromstring(written(report, "junit"))
    skipped = root.find(".//testcase[@name='bench.reissue']/skipped")
    assert skipped.get("message") == "inconclusive: We were late."


def test_only_a_step_that_applies_counts_as_untested():
    idle = replace(ECHO, status=Status.NOT_EXERCISED)
    no_echo = Declaration(served=frozenset())
    assert "bench.echo" in checked(idle).untested
    assert "bench.echo" not in checked(replace(idle, applies=False)).untested
    assert "bench.echo" not in checked(idle, declaration=no_echo).untested
    assert checked(replace(ECHO, status=Status.FAIL), declaration=no_echo).verdict == "fail"


@pytest.mark.parametrize("form", ["text", "html", "junit"])
def test_an_incomplete_pass_has_its_own_word(form):
    assert "PASS, INCOMPLETE" in written(checked(), form)
