"""A maker's own tests of the device on the bench, which is node 2. They TRANSMIT.

Name the bench's interface in BENCH_INTERFACE, and run pytest on this file.
"""

import os

import pytest

import analyzer


@pytest.fixture(scope="module")
def bench():
    interface = os.environ.get("BENCH_INTERFACE") or pytest.skip("BENCH_INTERFACE is not set")
    with analyzer.Bench(interface, device=2, send=True) as bench:
        yield bench


def test_a_word_that_was_written_can_be_read(bench):
    assert bench.request("word-write", address=0x100, data=b"\x34\x12").result == "normal"
    assert bench.request("word-read", address=0x100, size=1).data == b"\x34\x12"


def test_an_address_past_its_memory_is_refused(bench):
    assert bench.request("word-read", address=0xFFFF_0000, size=1).result == "error"


def test_it_copes_with_silent_neighbours(bench):
    report = bench.run("reissue", "reissue-two", "drop")
    assert report.verdict == "pass", str(report)
