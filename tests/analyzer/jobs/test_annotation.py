import gzip
import io
import struct
import sys

import pytest

from analyzer.flnet.simulator import Fault
from analyzer.jobs.analysis import run_engine
from analyzer.jobs.annotation import annotating
from analyzer.model.errors import InputError
from analyzer.protocols.options import Options
from tests import mirroring, pcapng
from tests.ring_packets import OTHER, read, save, simulated, unprovable
from tests.sample_packets import saved
from tests.wireshark_tools import tshark_rows

SKIPPING = simulated(0.1, Fault("token-skip", 2, 0.05))
UNPROVABLE = unprovable(0.2, 0.05)


def annotate(out, *captures):
    with annotating([str(each) for each in captures], out, None) as annotation:
        analysis = run_engine(annotation.files, annotation.listening(Options()))
        return analysis, str(annotation.write(analysis))


def comments_in(path):
    """By frame number, in a little-endian file."""
    data, found = path.read_bytes(), {}
    for number, _, _, packet, _, offset in read(path):
        at = offset + 28 + len(packet) + -len(packet) % 4
        while at < offset + int.from_bytes(data[offset + 4 : offset + 8], "little") - 4:
            code, size = struct.unpack_from("<HH", data, at)
            if code == 1:
                found.setdefault(number, []).append(data[at + 4 : at + 4 + size].decode())
            at += 4 + size + -size % 4
    return found


def records(*paths):
    return [(number, time, data, length) for number, time, _, data, length, _ in read(*paths)]


def by_hand(packets, order="<", options=b"", end=b""):
    blocks = (pcapng.packet(time // 1000, data, 0, options, order) for time, data, _ in packets)
    return pcapng.section(order) + pcapng.interface(order=order) + b"".join(blocks) + end


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out.pcapng"


@pytest.mark.parametrize("order", "<>")
def test_wireshark_shows_our_comments_beside_the_users(tmp_path, out, order):
    source = tmp_path / "in.pcapng"
    source.write_bytes(by_hand(SKIPPING, order, pcapng.option(1, "現場".encode(), order)))
    analysis, said = annotate(out, source)
    (finding,) = analysis.findings
    rows = tshark_rows(out, "frame.comment", plugin=())
    comments = [row["frame.comment"] for row in rows]
    both = comments.pop(finding.first_frame - 1)
    assert both.startswith("現場|flnet token.skip (error): Node 2 ") and both.endswith(
        finding.message
    )
    assert set(comments) == {"現場"}
    assert records(out) == records(source)
    assert "has 1 comment." in said


def test_every_occurrence_has_a_comment_even_a_late_one(tmp_path, out):
    ring = simulated(0.4, Fault("power-loss", 3, 0.05), Fault("no-response", 2, 0.02))
    source = save(tmp_path / "in.pcapng", [*ring, (ring[-1][0], OTHER, 60)])
    with annotating([str(source)], out, None) as annotation:
        options = annotation.listening(Options(response_timeout_ns=10**8))
        analysis = run_engine(annotation.files, options)
        annotation.write(analysis)
    written = [(n, text.split()[1]) for n, texts in comments_in(out).items() for text in texts]
    expected = [(frame, each.rule) for each in analysis.findings for frame in each.frames]
    assert sorted(written) == sorted(expected)
    assert {"message.no-response", "token.timeout", "capture.foreign"} <= {
        rule for _, rule in written
    }


def test_a_loss_that_is_known_only_at_the_end_makes_a_comment_doubtful(tmp_path, out):
    source = tmp_path / "in.pcapng"
    source.write_bytes(by_hand(UNPROVABLE, end=pcapng.statistics(0, 3)))
    annotate(out, source)
    timeout, drops = (texts[0] for texts in comments_in(out).values())
    assert timeout.startswith("flnet token.timeout (doubtful error)") and "lost frames" in timeout
    assert drops.startswith("flnet capture.drops")
    assert out.read_bytes().endswith(pcapng.statistics(0, 3))


def test_one_occurrence_is_doubtful_though_its_finding_is_firm(tmp_path, out):
    lossy = tmp_path / "first.pcapng"
    lossy.write_bytes(by_hand(UNPROVABLE, end=pcapng.statistics(0, 3)))
    later = save(tmp_path / "later.pcapng", [(t + 600 * 10**9, *rest) for t, *rest in UNPROVABLE])
    analysis, _ = annotate(out, later, lossy)
    assert not analysis.findings[0].doubtful
    texts = [texts[0] for texts in comments_in(out).values() if "token.timeout" in texts[0]]
    assert ["doubtful" in text for text in texts] == [True, False]
    assert records(out) == records(lossy, later)


@pytest.mark.parametrize("form", ["pcap", "gzip", "pipe", "cut", "fragments"])
def test_each_kind_of_input(tmp_path, out, monkeypatch, form):
    packets = mirroring.fragmented(SKIPPING, 80) if form == "fragments" else SKIPPING
    source = name = plain = save(tmp_path / "in.pcapng", packets)
    if form == "pcap":
        source = name = plain = saved(tmp_path / "in.pcap", *(data for _, data, _ in packets))
    elif form == "gzip":
        name = tmp_path / "in.gz"
        name.write_bytes(gzip.compress(source.read_bytes()))
    elif form == "cut":
        source.write_bytes(source.read_bytes()[:-9])
    elif form == "pipe":
        piped = io.BufferedReader(io.BytesIO(source.read_bytes()))
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(piped))
        name = "-"
    analysis, _ = annotate(out, name)
    assert records(out) == records(plain)
    assert "token.skip" in comments_in(out)[analysis.findings[0].first_frame][0]


def test_only_an_unedited_annotated_copy_is_replaced(tmp_path, out):
    source = save(tmp_path / "in.pcapng", SKIPPING)
    before = source.read_bytes()
    annotate(out, source)
    first = out.read_bytes()
    annotate(out, source)
    again = tmp_path / "again.pcapng"
    annotate(again, out)
    assert out.read_bytes() == again.read_bytes() == first
    for target, capture, cause in (
        (source, source, "being read"),
        (out, out, "being read"),
        (source, out, "would overwrite"),
        (tmp_path, source, "name of a file"),
        (tmp_path / "new.pcap", source, "only pcapng"),
        (tmp_path / "no/such.pcapng", source, "cannot write"),
        (out, tmp_path / "missing.pcap", "no such file"),
    ):
        with pytest.raises(InputError, match=cause):
            annotate(target, capture)
    assert (source.read_bytes(), out.read_bytes()) == (before, first)
    assert not list(tmp_path.glob(".flnet*"))


def test_the_command(flnet, tmp_path, out):
    source = save(tmp_path / "in.pcapng", SKIPPING)
    done = flnet("analyze", source, "--annotate", out, "--fail-on", "error")
    assert (done.status, done.out) == (1, flnet("analyze", source).out)
    assert "has 1 comment." in done.err and len(comments_in(out)) == 1
    assert "has 0 comments" in flnet("analyze", source, "--annotate", out, "--to", "0.02").err
    assert records(out) == records(source)
    assert flnet("analyze", source, "--annotate", out, "-o", out).status == 2
