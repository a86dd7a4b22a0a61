import gzip
import hashlib
import html
import io
import os
import re
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from analyzer.flnet.simulator import Fault, Start, uniform_nodes
from analyzer.version import __version__
from tests.analyzer.flnet.conformance.bench import ring, save

MARKUP = "<script>document.title='x'</script>搬送]]>&"
ON_THE_WIRE = "<i>\x01\x1b&"


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reports")
    nodes = uniform_nodes(4, mft=20, name=ON_THE_WIRE)
    faults = Fault("token-skip", 2, 4.5), Fault("stalled-node", 4, 4.8)
    scenario = ring(*faults, nodes=nodes, duration=5.2, start=Start.COLD)
    plan = f"node,name,area1\n1,{MARKUP}\uffff,CB0000-0003\n" + "".join(
        f"{node},,CB{4 * node - 4:04X}-{4 * node - 1:04X}\n" for node in (2, 3, 4)
    )
    (folder / "plan.csv").write_text(plan, "utf-8")
    return save(scenario, folder / "ring.pcapng"), folder / "plan.csv"


@pytest.fixture
def report(flnet, files):
    def run(command, form, *more):
        return flnet(command, files[0], "--plan", files[1], "--format", form, *more).out

    return run


@pytest.fixture(params=["check", "analyze"])
def page(request, report):
    return report(request.param, "html")


def paths(page):
    """Each path's boxes, with a star on the marked one."""
    return [
        " ".join(
            node + "*" * ("here" in style)
            for style, node in re.findall(r'<li class="(.*?)"><b>Node (\d+)', path)
        )
        for path in re.findall(r'<ol class="path">.*?</ol>', page, re.DOTALL)
    ]


def test_a_page_is_whole_in_itself(page, files):
    for part in ("Rotation time", "Hold time", "Common memory", "CW0040-007F", "not the official"):
        assert part in page
    assert f"flnet {__version__}" in page
    assert hashlib.sha256(files[0].read_bytes()).hexdigest() in page
    assert paths(page)[0] == "3 4 1 2* 4 1 2 3"
    assert page.isascii()
    assert not re.search(r"<script|<link|<i>|src=|href=|url\(|@import", page)
    assert MARKUP in html.unescape(page)
    assert r"<i>\x01\x1b&" in html.unescape(page)


def test_the_path_shows_a_holder_that_passed_no_token(report):
    assert paths(report("analyze", "html"))[1] == "1 2 3 4* 1 2 3 4 1"


def test_chromium_shows_foreign_text_as_text(page, tmp_path):
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        missing = pytest.fail if "FLNET_TEST_EVERYTHING" in os.environ else pytest.skip
        missing("chromium is not installed")
    path = tmp_path / "report.html"
    path.write_text(page)
    command = [
        *(chromium, "--headless", "--no-sandbox", "--disable-gpu", "--no-first-run"),
        *("--disable-background-networking", "--disable-component-update", "--no-proxy-server"),
        *("--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={tmp_path / 'profile'}"),
        *("--dump-dom", f"--print-to-pdf={tmp_path / 'report.pdf'}", path.as_uri()),
    ]
    dom = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120).stdout
    assert "<title>FL-net " in dom
    assert html.escape(MARKUP, quote=False) in dom
    assert "<script" not in dom
    assert dom.count('<svg class="bar"') == page.count('<svg class="bar"') >= 12
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize("command", ["check", "analyze"])
@pytest.mark.parametrize("with_another", [False, True])
def test_a_pipe_is_hashed_as_it_came(flnet, files, monkeypatch, command, with_another):
    piped = gzip.compress(files[0].read_bytes()[:-7])
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(piped))))
    root = ElementTree.fromstring(
        flnet(command, "-", *files[:with_another], "--format", "junit").out
    )
    digest = root.find(".//property[@name='sha256 standard input']").get("value")
    assert digest == hashlib.sha256(piped).hexdigest()


def test_a_page_goes_with_an_annotated_copy(report, files, tmp_path):
    page = report("analyze", "html", "--annotate", tmp_path / "copy.pcapng")
    assert page == report("analyze", "html")
    assert b"flnet token.skip" in (tmp_path / "copy.pcapng").read_bytes()


@pytest.mark.parametrize(
    "writing", [("check", "-o"), ("analyze", "-o"), ("analyze", "--annotate")], ids=" ".join
)
def test_the_plan_is_never_overwritten(flnet, files, writing):
    before = files[1].read_bytes()
    run = flnet(*writing, files[1], files[0], "--plan", files[1])
    assert (run.status, files[1].read_bytes()) == (2, before)
    assert "would overwrite" in run.err


def test_a_difference_from_the_plan_reaches_fail_on(flnet, files, tmp_path):
    healthy = save(ring(count=3), tmp_path / "three.pcapng")
    assert flnet("analyze", healthy, "--fail-on", "error").status == 0
    run = flnet("analyze", healthy, "--fail-on", "error", "--plan", files[1])
    assert run.status == 1
    assert run.out.startswith("FAULT: Node 4 is in the plan but not in the ring")


def test_a_plain_analysis_imports_neither_plans_nor_pages(files):
    script = "import sys, analyzer.cli.main as m; m.main(sys.argv[1:]); print(*sys.modules)"
    command = [sys.executable, "-c", script, "analyze", files[0], "-o", os.devnull]
    modules = set(subprocess.check_output(command, text=True).split())
    assert "analyzer.cli.analyze" in modules
    assert not modules & {"analyzer.flnet.conformance", "analyzer.report.html", "jinja2", "sqlite3"}


def failures(root):
    return [(case.get("classname"), case.get("name")) for case in root.findall(".//failure/..")]


def test_a_check_as_junit(report):
    root = ElementTree.fromstring(report("check", "junit"))
    assert failures(root) == [("192_168_250_0/24 node 2", "token.skip")]
    assert "Expected: It passes the token to the next member" in root.find(".//failure").text
    assert root.find(".//skipped").get("message").startswith("not exercised: ")
    for attribute, tag in (("tests", "testcase"), ("failures", "failure"), ("skipped", "skipped")):
        assert int(root.get(attribute)) == len(root.findall(f".//{tag}"))


def test_an_analysis_as_junit(report):
    root = ElementTree.fromstring(report("analyze", "junit"))
    assert [rule for _, rule in failures(root)] == ["token.skip", "token.timeout"]
    assert MARKUP in "".join(root.itertext())
    assert root.find(".//property[@name='verdict']").get("value") == "fault"
