import codecs
import json
import struct
from dataclasses import replace

import pytest

from analyzer.findings.check.results import Part
from analyzer.findings.check.verdict import conclude
from analyzer.flnet.conformance.declaration import Declaration, read_declaration
from analyzer.jobs.checking import run_checks
from analyzer.model import InputError
from analyzer.protocols.options import Options
from dissectors.flnet.codes import Tcd
from dissectors.flnet.header import node_address
from tests.paths import ROOT
from tests.script import Script

MODEST = """format = 1
serves = ["echo"]
uses = []
split_data = false
"""


@pytest.fixture
def judge(flnet, tmp_path):
    def run(script, declared=None, *more):
        arguments = [script.rotate(2).save(tmp_path / "ring.pcap"), "--node", 2, *more]
        if declared is not None:
            (tmp_path / "device.toml").write_text(declared, "utf-8")
            arguments += ["--declaration", tmp_path / "device.toml"]
        result = flnet("check", *arguments, "--format", "json")
        report = json.loads(result.out)
        text = " ".join(flnet("check", *arguments).out.split())
        by_id = {each["rule"]: each for each in report["results"]}
        return {**report, **by_id, "status": result.status, "text": text}

    return run


def asked(*exchanges, words=8):
    script = Script(words=words).rotate(3)
    for seq, (tcd, result, *data) in enumerate(exchanges, 1):
        script.exchange(1, 2, tcd, seq, *data, result=result)
    return script


def test_untested_rules_pass_but_the_first_line_counts_them(judge):
    report = judge(asked())
    untested = [each["rule"] for each in report["results"] if each["status"] == "not-exercised"]
    assert (report["status"], report["verdict"], report["untested"]) == (0, "pass", untested)
    assert report["text"].startswith(
        "PASS, INCOMPLETE: No rule failed at node 2. "
        f"Not tested: {len(untested)} of {len(report['results'])} rules."
    )


def test_the_first_line_says_when_a_device_refuses_everything(judge):
    refusals = (Tcd.ECHO, 2), (Tcd.PROFILE_READ, 1)
    report = judge(asked(*refusals))
    assert report["status"] == 0
    assert report["text"].startswith("PASS, INCOMPLETE: Every answer of node 2 was a refusal")
    assert "Every answer" not in judge(asked(*refusals, (Tcd.LOG_CLEAR, 0)))["summary"]


def test_require_all_names_what_is_missing(judge):
    report = judge(asked(), None, "--require-all")
    assert (report["status"], report["verdict"]) == (3, "inconclusive")
    assert {"cyclic.order", "consistency.profile"} < set(report["untested"])
    assert all(each in report["remarks"][0] for each in report["untested"])


def test_what_is_ruled_out_is_not_held_against_the_device(judge):
    report = judge(asked((Tcd.ECHO, 0, b"ab", b"ab"), (Tcd.PROFILE_READ, 2)), MODEST)
    assert {each["rule"] for each in report["results"] if not each["applies"]} == {
        *("cyclic.order", "cyclic.incomplete"),
        *("consistency.parameters", "consistency.write", "consistency.profile"),
    }
    assert report["cyclic.order"]["status"] == "not-exercised"
    assert "cyclic.order" not in report["untested"]
    assert report["declaration.serves.echo"]["status"] == "pass"
    assert "does not apply: cyclic.order The declaration rules this out." in report["text"]


def test_a_declared_service_that_is_not_supported_fails(judge):
    script = asked((Tcd.ECHO, 2))
    report = judge(script, MODEST)
    (frame,) = report["declaration.serves.echo"]["frames"]
    assert script.records[frame - 1][1][82:84] == struct.pack(">H", 65215)
    assert report["status"] == 1
    assert report["text"].startswith("FAIL: Node 2 failed the test 'Declared as server: echo'.")


@pytest.mark.parametrize(
    ("service", "exchanges"),
    [
        ("echo", []),
        ("echo", [(Tcd.ECHO, 1)]),
        ("vendor", [(Tcd.VENDOR, 2)]),
        ("parameter-write", [(Tcd.PARAMETER_WRITE, 2, b"\x09" + bytes(19))]),
        ("word-read", [(Tcd.WORD_READ, 2)]),
    ],
    ids=["never asked", "refused", "another maker's", "a bad selector", "no words"],
)
def test_a_service_that_had_no_fair_chance_is_not_exercised(judge, service, exchanges):
    report = judge(asked(*exchanges), f'format = 1\nserves = ["{service}"]')
    assert report["status"] == 0
    assert f"declaration.serves.{service}" in report["untested"]
    assert "1 of 1 declared services" in report["summary"]


@pytest.mark.parametrize(("acks", "status"), [(0, "not-exercised"), (1, "pass")])
def test_a_transparent_message_counts_once_it_is_acknowledged(judge, acks, status):
    script = asked()
    script.message(1, 2, 20_000, 1, b"hi")
    script.turn(acks=[(20_000, 1, node_address(1), 7, 1)] * acks)
    report = judge(script, 'format = 1\nserves = ["transparent"]')
    assert report["declaration.serves.transparent"]["status"] == status


def test_a_client_service_passes_once_it_is_sent(judge):
    script = asked()
    script.exchange(2, 1, Tcd.ECHO, 1)
    report = judge(script, 'format = 1\nuses = ["echo", "stop"]')
    assert report["declaration.uses.echo"]["status"] == "pass"
    assert report["declaration.uses.stop"]["status"] == "not-exercised"


@pytest.mark.parametrize("key", ["split_data", "common_memory"])
def test_a_declaration_that_the_capture_contradicts_rules_nothing_out(judge, key):
    report = judge(asked(words=600), f"format = 1\n{key} = false")
    assert report["status"] == 3
    assert report[f"declaration.{key.replace('_', '-')}"]["status"] == "inconclusive"
    assert all(each["applies"] for each in report["results"])


def test_a_failure_stands_whatever_is_declared(judge):
    script = asked(words=600)
    for _ in range(4):
        script.until(2).turn(blocks=script.blocks(2)[1:])
    report = judge(script, MODEST)
    assert (report["status"], report["cyclic.incomplete"]["status"]) == (1, "fail")


def test_a_service_that_it_serves_without_declaring_it_still_applies(judge):
    rename = struct.pack("<5H10s", 2, 0, 0, 0, 0, b"NEW")
    report = judge(asked((Tcd.PARAMETER_WRITE, 0, rename)), MODEST)
    assert "consistency.write" in report["untested"]
    assert "does not declare, so that is judged too: parameter-write." in report["text"]


def test_the_example_is_read_and_silence_is_not_a_claim(tmp_path):
    example = read_declaration(ROOT / "docs" / "declaration.toml")
    assert (example.serves(Tcd.ECHO), example.serves(Tcd.STOP)) == (True, False)
    (tmp_path / "bare.toml").write_text("format = 1")
    assert read_declaration(tmp_path / "bare.toml").serves(Tcd.ECHO) is None


@pytest.mark.parametrize(
    ("mark", "encoding"),
    [(codecs.BOM_UTF8, "utf-8"), (codecs.BOM_UTF16_LE, "utf-16-le"), (b"", "cp932")],
)
def test_it_is_read_as_notepad_saves_it(tmp_path, mark, encoding):
    text = f"# 機能表\n{MODEST}".replace("\n", "\r\n")
    (tmp_path / "d.toml").write_bytes(mark + text.encode(encoding))
    declared = read_declaration(tmp_path / "d.toml")
    assert (declared.served, declared.split_data) == ({"echo"}, False)


MISTAKES = {
    "": "begins with the line: format = 1",
    "format = 2\nnew = 1": "reads only format 1",
    "format = true": "format: it must be a whole number",
    "format = 1\nserve = []": "'serve' is unknown; did you mean serves?",
    'format = 1\nserves = ["word_read"]': "serves: 'word_read' is unknown; did you mean word-read?",
    'format = 1\nuses = "echo"': "uses: it must be a list of names",
    "format = 1\nuses = [65015]": "uses: it must be a list of names",
    'format = 1\nuses = ["echo", "echo"]': "'echo' is given twice",
    'format = 1\nsplit_data = "no"': "split_data: it must be true or false",
    "format = 1\ncommon_memory = false\nsplit_data = true": "has no data to split",
    "format = 1\nword_address = -1": "word_address: -1 is not between",
    'format = 1\nbyte_address = "0x10"': "byte_address: it must be a whole number",
    'format = 1\n"\\u001b[2J" = 1': "'\\x1b[2J' is unknown",
    "format = 1\n" + "#\n" * 300_000: "512 KiB at most",
}


@pytest.mark.parametrize(("text", "cause"), MISTAKES.items(), ids=list(MISTAKES.values()))
def test_a_mistake_is_refused_in_one_line(tmp_path, text, cause):
    (tmp_path / "d.toml").write_text(text)
    with pytest.raises(InputError) as caught:
        read_declaration(tmp_path / "d.toml")
    assert cause in str(caught.value)
    assert str(caught.value).startswith(f"{tmp_path / 'd.toml'}: ")
    assert str(caught.value).isprintable()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["captures/healthy-version-2.pcapng"], "name it with --node"),
        (["captures/devicenet-healthy.log", "--node", 2], "a declaration is for FL-net"),
        (["--plan", "tests/released/plan.csv", "--node", 2], "need a capture"),
    ],
)
def test_a_declaration_needs_an_flnet_device(flnet, monkeypatch, arguments, cause):
    monkeypatch.chdir(ROOT)
    run = flnet("check", *arguments, "--declaration", "docs/declaration.toml")
    assert (run.status, run.out) == (2, "")
    assert cause in run.err


def test_a_modest_device_passes_in_full_once_all_that_applies_is_tested():
    analysis, checker = run_checks([asked((Tcd.ECHO, 2)).packets()], Options())
    report = checker.finish(analysis, [2], None, declaration=Declaration(split_data=False))
    (device,) = report.devices
    tested = tuple(each for each in device.results if not each.is_untested)
    part = Part("FL-net", [replace(device, results=tested)], refusing=[2])
    whole = conclude(analysis, report.rules, [part], None, [2], require_all=True)
    assert str(whole).splitlines()[0] == (
        "PASS: Every answer of node 2 was a refusal or 'not supported'. No rule failed at node 2. "
        "All was put to the test, except what does not apply: 2 tests."
    )
