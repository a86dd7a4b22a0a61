from types import SimpleNamespace

import pytest

from analyzer.findings.finding import Occurrence
from analyzer.findings.results import RotationSpan
from analyzer.flnet.conformance.consistency.watch import Consistency
from analyzer.flnet.model.transactions import Message, Transaction
from analyzer.flnet.model.turns import SettingsChange
from analyzer.model.text import Text
from analyzer.model.units import SECOND
from dissectors.flnet.header import Header
from dissectors.flnet.names import Names
from dissectors.flnet.services import (
    NoData,
    Parameters,
    ParameterWrite,
    decode_profile,
    encode_profile,
)
from tests.dissectors.flnet.test_profile import PLC_EXAMPLE

READS, WRITE, PROFILE = "consistency.parameters", "consistency.write", "consistency.profile"


class Bench:
    """Node 2, with 4 + 64 words, serves node 1. There are 100 frames to a second."""

    def __init__(self):
        self.watch = Consistency()
        self.header = Header(sa=2, c_ad1=4, c_sz1=4, c_ad2=64, c_sz2=64, tw=50, mft=10)
        self.now = 0
        self.sets()

    def _tick(self):
        self.now += 1
        return self.now, self.now * SECOND // 100

    def waits(self, seconds):
        self.now += 100 * seconds
        return self

    def sets(self, **changes):
        self.header = self.header._replace(**changes)
        self.watch.on_settings(SettingsChange("n", *self._tick(), self.header))
        return self

    def meets(self, rule):
        self.watch.on_occurrence(Occurrence(rule, "n", 2, *self._tick(), Text("")))
        return self

    def serves(self, tcd, asked, answer, result=0):
        request = Message(*self._tick(), Header(sa=1, da=2, tcd=tcd), b"", asked, None)
        transaction = Transaction("n", 1, 2, request, True, None, True)
        self.watch.on_transaction(transaction)
        header = self.header._replace(tcd=tcd + 200, m_rlt=result)
        transaction.response = Message(*self._tick(), header, b"", answer, self.header)
        return self

    def reports(self, name="OLD", areas=(4, 4, 64, 64), tw=50, mft=10):
        return self.serves(65007, NoData(), Parameters(Names(name), *areas, tw, mft, *[0] * 7))

    def accepts(self, name=None, size2=None, result=0):
        write = ParameterWrite(2 if name else 1, 4, 4, 64, size2 or 0, name or "")
        return self.serves(65008, write, NoData(), result)

    def outcome(self, rule, losses=()):
        spans = [RotationSpan(frame, 0, 5, 20.0, 20.0) for frame in range(0, self.now, 10)]
        network = SimpleNamespace(id="n", rotation_series=spans)
        findings = self.watch.finish(SimpleNamespace(networks=[network], findings=losses))
        self.finding = next((each for each in findings if each.rule == rule), None)
        if self.finding:
            return "doubtful" if self.finding.doubtful else "broken"
        return "kept" if self.watch.kept("n", 2)[rule] else "unseen"


@pytest.mark.parametrize(
    ("script", "outcome"),
    [
        (lambda b: b.reports(), "kept"),
        (lambda b: b.reports(tw=0xFF32), "kept"),
        (lambda b: b.sets(c_sz1=0).reports(areas=(99, 0, 64, 64)), "kept"),
        (lambda b: b.sets(c_sz1=0, c_sz2=0, lks=0x80).reports(), "kept"),
        (lambda b: b.reports(areas=(4, 4, 64, 128)), "broken"),
        (lambda b: b.reports(mft=20), "broken"),
        (lambda b: b.reports(tw=50 << 8, mft=10 << 8), "doubtful"),
        (lambda b: b.sets(tw=60).waits(1).reports(), "unseen"),
        (lambda b: b.sets(tw=60).waits(11).reports(), "broken"),
        (lambda b: b.reports(tw=60).waits(1).sets(tw=60), "unseen"),
        (lambda b: b.reports(tw=60).waits(11).sets(tw=60), "broken"),
        (lambda b: b.accepts(size2=32).reports(areas=(4, 4, 64, 32)), "unseen"),
    ],
)
def test_parameter_responses(script, outcome):
    assert script(Bench()).outcome(READS) == outcome


def test_a_node_may_report_the_rings_frame_interval():
    bench = Bench()
    bench.watch.on_settings(SettingsChange("n", 1, 0, Header(sa=3, mft=30)))
    assert bench.reports(mft=30).outcome(READS) == "doubtful"


@pytest.mark.parametrize(
    ("script", "outcome"),
    [
        (lambda b: b.accepts(size2=32).sets(c_sz2=32), "kept"),
        (
            lambda b: b.accepts(size2=32).meets("node.left").waits(60).sets(c_sz2=32, v_seq=7),
            "kept",
        ),
        (lambda b: b.accepts(size2=32).waits(11), "broken"),
        (lambda b: b.accepts(size2=32).sets(c_sz2=16).waits(11), "broken"),
        (lambda b: b.accepts(size2=32).waits(9), "unseen"),
        (lambda b: b.accepts(size2=64).waits(11), "unseen"),
        (lambda b: b.accepts(size2=32, result=1).waits(11), "unseen"),
        (lambda b: b.accepts(size2=32).accepts(size2=64).waits(11), "unseen"),
        (lambda b: b.accepts(size2=32).meets("node.left").waits(11), "unseen"),
        (lambda b: b.accepts(size2=32).meets("ring.silence").waits(11), "unseen"),
        (lambda b: b.accepts(size2=32).sets(v_seq=7).waits(11), "unseen"),
        (lambda b: b.accepts(size2=32).sets(c_sz1=0, c_sz2=0, lks=0x80).waits(11), "unseen"),
        (lambda b: b.accepts("NEW").reports("NEW"), "kept"),
        (lambda b: b.accepts("NEW").reports("OLD").waits(11).reports("NEW"), "kept"),
        (lambda b: b.accepts("NEW").waits(11).reports("OLD"), "broken"),
        (lambda b: b.accepts("NEW").reports("OLD"), "doubtful"),
        (lambda b: b.accepts("NEW").waits(11), "unseen"),
        (lambda b: b.reports("OLD").accepts("OLD").reports("OLD"), "unseen"),
        (lambda b: b.accepts("NEW").sets(v_seq=7).waits(11).reports("OLD"), "unseen"),
    ],
)
def test_parameter_writes(script, outcome):
    assert script(Bench()).outcome(WRITE) == outcome


@pytest.mark.parametrize(("start", "end"), [(0, 0), (100, 100)])
def test_a_lossy_capture_may_lack_a_later_write(start, end):
    gap = SimpleNamespace(
        rule="capture.gap", network="n", first_time_ns=start * SECOND, last_time_ns=end * SECOND
    )
    assert Bench().accepts("NEW").waits(100).reports("OLD").outcome(WRITE, [gap]) == "doubtful"


COMMON = {"COMVER": 1, "ID": "SYSPARA", "REV": 0, "REVDATE": [2005, 1, 1], "DVCATEGORY": "PLC"}


@pytest.mark.parametrize(
    ("more", "device", "outcome"),
    [
        ({"VENDOR": "A", "DVMODEL": "B"}, None, "kept"),
        ({"VENDER": "A", "DVMODE": "B"}, None, "kept"),
        ({"VENDOR": "A"}, None, "broken"),
        ({"VENDOR": "A", "MODEL": "B"}, None, "doubtful"),
        ({"VENDOR": "A"}, {"DVMODEL": "B"}, "doubtful"),
    ],
)
def test_profiles(more, device, outcome):
    bench = Bench().serves(65011, NoData(), decode_profile(encode_profile(COMMON | more, device)))
    assert bench.outcome(PROFILE) == outcome
    if bench.finding:
        assert bench.finding.message == "The common part of its profile lacks DVMODEL."


@pytest.mark.parametrize(
    ("change", "outcome", "words"),
    [
        ({"COMVER": "one"}, "broken", "COMVER is not an integer."),
        ({"VENDOR": 7, "REV": [1]}, "broken", "REV is not an integer. VENDOR is not a string."),
        ({"ID": "WRONG"}, "broken", "ID is 'WRONG' instead of SYSPARA."),
        ({"REVDATE": [2024, 13, 1]}, "broken", "2024-13-1, which is no date"),
        ({"REVDATE": [0, 1, 1]}, "broken", "no date"),
        ({"REVDATE": [2024, 4]}, "broken", "not a sequence"),
        ({"REVDATE": "2024-04-01"}, "broken", "not a sequence"),
        ({"REVDATE": [2023, 2, 30]}, "doubtful", "no date"),
        ({"ID": "SysPara"}, "doubtful", "SysPara"),
        ({"VENDOR": b"ACME"}, "doubtful", "not a string"),
        ({"VENDOR": b"ACME", "ID": "X"}, "broken", "ID is"),
    ],
)
def test_the_values_of_a_profile(change, outcome, words):
    common = COMMON | {"VENDOR": "A", "DVMODEL": "B"} | change
    bench = Bench().serves(65011, NoData(), decode_profile(encode_profile(common)))
    assert bench.outcome(PROFILE) == outcome
    assert words in bench.finding.message


def test_a_profile_with_its_parts_in_the_other_order_fails_nobody():
    data = encode_profile({"ID": "DEVPARA"}, COMMON | {"VENDOR": "A", "DVMODEL": "B"})
    assert Bench().serves(65011, NoData(), decode_profile(data)).outcome(PROFILE) == "doubtful"


def test_the_worked_example_of_a_manual_passes():
    assert Bench().serves(65011, NoData(), decode_profile(PLC_EXAMPLE)).outcome(PROFILE) == "kept"
