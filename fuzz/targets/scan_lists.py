"""Scan lists, as sheets and as dumps of a JW-50DN's table, compared with a bus."""

from collections.abc import Iterator
from functools import cache

import analyzer
from analyzer.devicenet.scan_list.entries import MAC_IDS, ScanList
from analyzer.model.errors import InputError
from analyzer.protocols.plan_files import load_any_plan
from analyzer.protocols.plans import apply_plan, check_plan_alone
from fuzz.checks import assert_printable, refused
from fuzz.files import as_file, as_users_save
from fuzz.mutation import text_mutator
from fuzz.samples import ROOT
from fuzz.target import Target

_OTHERS = (
    "一覧\nノードアドレス,名前,入力(バイト),出力 (words),ベンダID\n１,弁,2 bytes,-,Omron (47)\n",
    "00000000  ff 00 00 00 00 00 00 00  04 00 01 00 00 00 01 00  |................|\n"
    "00000010  00 00 00 00 00 00 00 00  00 00 00 00 00 00 00 00  |................|\n*\n00000200\n",
    "00FF 0000 0000 0000\n0002 0101 0000 0001\n",
)
_WORDS = (",", ";", "#", "-", "*\n", ":", "(hex)", "master", "FF", "02", "000770", "0x", "words")


@cache
def _bus() -> analyzer.Analysis:
    return analyzer.analyze(ROOT / "captures/devicenet-healthy.log")


def run(data: bytes) -> bool:
    try:
        plan = load_any_plan(as_file(data, "list.csv"))
    except InputError as error:
        return refused(error)
    if isinstance(plan, ScanList):
        assert set(plan.nodes) <= set(plan.covered) <= set(MAC_IDS)
        assert all(size >= 0 for size in plan.sizes.values())
        assert_printable("".join(plan.names.values()))
        assert_printable(str(check_plan_alone(plan, ()).summary))
        for finding in apply_plan(_bus(), plan).findings:
            assert_printable(str(finding.evidence))
    return True


def seeds() -> Iterator[bytes]:
    released = sorted((ROOT / "tests/released").glob("scan-*"))
    for text in (*(path.read_text("utf-8") for path in released), *_OTHERS):
        yield from as_users_save(text)


TARGET = Target(run, seeds, text_mutator(_WORDS), max_bytes=6000)
