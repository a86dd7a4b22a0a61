"""Allocation sheets, compared with themselves and with a ring."""

import io
from collections.abc import Iterator
from datetime import UTC
from functools import cache

import analyzer
from analyzer.flnet.conformance.plan.sheet import load_plan
from analyzer.jobs.reports import write_json
from analyzer.model.errors import InputError
from analyzer.protocols.plans import apply_plan
from fuzz.checks import assert_printable, refused
from fuzz.files import as_file, as_users_save
from fuzz.mutation import text_mutator
from fuzz.samples import ROOT, examples
from fuzz.target import Target

_IN_COLUMNS = (
    "割付表\nノード番号,名前,area1 address (hex),area1 size (dec),area2 address,area2 size,TW,MFT\n"
    "1,プレス,0000,4,0x0000,0x40,50 ms,10\n２,,4h,4,CW0040,8,,5\n# 合計,,,,,,,\n"
)
_WORDS = (",", ";", "#", "-", "(hex)", "(dec)", "(0.1 ms)", "(bytes)", "CB01FF", "0x2000", "ms")


@cache
def _ring() -> analyzer.Analysis:
    return analyzer.analyze(ROOT / "captures/healthy-cold-start.pcapng")


def run(data: bytes) -> bool:
    try:
        plan = load_plan(as_file(data, "plan.csv"))
    except InputError as error:
        return refused(error)
    assert plan.nodes and all(1 <= node <= 254 for node in plan.nodes)
    analysis = apply_plan(_ring(), plan)
    for finding in analysis.findings:
        assert_printable(str(finding.evidence))
    write_json(analysis, io.StringIO(), UTC)
    return True


def seeds() -> Iterator[bytes]:
    for text in (*examples("check.md", "csv"), _IN_COLUMNS):
        yield from as_users_save(text)


TARGET = Target(run, seeds, text_mutator(_WORDS), max_bytes=6000)
