import pytest

import analyzer
from tests import pcapng
from tests.script import Script, pcap_bytes


def halves(script, folder):
    middle = len(script.records) // 2 + 1
    (folder / "b.pcap").write_bytes(pcap_bytes(script.records[:middle]))
    (folder / "a.pcap").write_bytes(pcap_bytes(script.records[middle:]))
    return [folder / "a.pcap", folder / "b.pcap"]


def test_files_are_one_capture_in_the_order_of_their_times(tmp_path):
    script = Script().rotate(6)
    script.time_out(2)
    analysis = analyzer.analyze(halves(script.rotate(2), tmp_path))
    (finding,) = analysis.findings
    assert analysis.networks == script.analyze().networks
    assert (finding.first_frame, finding.first_place.frame) == (51, 17)
    assert finding.first_place.file.endswith("a.pcap")


def test_a_long_pause_between_files_is_no_finding(tmp_path):
    script = Script().rotate(3)
    script.message(1, 2, 20000, 500)
    script.save(tmp_path / "monday")
    script.records = []
    script.wait(3500)
    script.set_ring([1, 2, 4])
    script.until(4).rotate(5).message(1, 2, 20000, 3)
    analysis = analyzer.analyze([tmp_path / "monday", script.save(tmp_path / "tuesday")])
    assert analysis.findings == ()


def test_a_damaged_file_does_not_hide_the_next(tmp_path):
    script = Script().rotate(8)
    later, earlier = halves(script, tmp_path)
    earlier.write_bytes(earlier.read_bytes()[:-5])
    analysis = analyzer.analyze([earlier, later])
    assert analysis.capture.packets == len(script.records) - 1
    assert "b.pcap was read up to frame 32" in analysis.findings[0].message


def test_a_counter_without_a_time_covers_its_own_file_only(tmp_path):
    script = Script(ids="constant").rotate(4)
    script.time_out(2)
    script.rotate(2).save(tmp_path / "first.pcap")

    def second(start):
        blocks = [
            pcapng.packet(time // 1000 + start * 10**6, data) for time, data in script.records
        ]
        content = pcapng.section() + pcapng.interface() + b"".join(blocks) + pcapng.statistics(0, 1)
        (tmp_path / "second").write_bytes(content)
        return tmp_path / "second"

    assert analyzer.analyze(second(0)).findings[0].doubtful
    assert not analyzer.analyze([tmp_path / "first.pcap", second(100)]).findings[0].doubtful


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"node,name\n1,a\n", "it is text"),
        (b"PK\x03\x04" + bytes(30), "ZIP archive"),
        # A pcapng and a pcap after PowerShell 5.1's pipe, and after one that writes UTF-8.
        (b"\r\n\r\n\r\nl\0\0\0M<+\x1a\1\0\0\0????????", "treated as text; PowerShell"),
        (b"????\2\0\4\0" + bytes(16), "treated as text; PowerShell"),
        ("\ufeff╘├▓í\2\0\4\0".encode() + bytes(16), "treated as text; PowerShell"),
        (b"\xff\xfe\n\0\r\0\r\0\n\0", "PowerShell"),
        (b"\xd4\xc3\xb2\xa1\x02\0", "ends inside its file header"),
        (b"\x1f\x8b\x08\0garbage", "gzip data"),
    ],
)
def test_a_foreign_file_is_refused_with_its_cause(tmp_path, content, cause):
    (tmp_path / "x.pcap").write_bytes(content)
    with pytest.raises(analyzer.InputError, match=cause):
        analyzer.analyze(tmp_path / "x.pcap")
