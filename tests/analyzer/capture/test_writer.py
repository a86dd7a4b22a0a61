import io
import shutil
import subprocess

import pytest

from analyzer.capture.writer import PcapngWriter, PcapWriter


def test_pcap_byte_by_byte():
    stream = io.BytesIO()
    PcapWriter(stream, snap_length=3).write(5_000_000_007, b"abc", 60)
    assert stream.getvalue() == bytes.fromhex(
        "4d3cb2a1 0200 0400 00000000 00000000 03000000 01000000"
        "05000000 07000000 03000000 3c000000 616263"
    )


def test_pcapng_byte_by_byte():
    stream = io.BytesIO()
    writer = PcapngWriter(stream, snap_length=3, comment="hi")
    writer.write(2**32 + 7, b"abc", 60)
    writer.write_drops(8, 9)
    assert stream.getvalue() == bytes.fromhex(
        "0a0d0d0a 28000000 4d3c2b1a 0100 0000 ffffffffffffffff 0100 0200 68690000 00000000 28000000"
        "01000000 20000000 0100 0000 03000000 0900 0100 09000000 00000000 20000000"
        "06000000 24000000 00000000 01000000 07000000 03000000 3c000000 61626300 24000000"
        "05000000 28000000 00000000 00000000 08000000 0500 0800 0900000000000000 00000000 28000000"
    )


@pytest.mark.skipif(not shutil.which("tshark"), reason="needs Wireshark")
@pytest.mark.parametrize("writer_type", [PcapWriter, PcapngWriter])
def test_wireshark_reads_it(tmp_path, writer_type):
    path = tmp_path / "capture"
    with path.open("wb") as stream:
        writer_type(stream).write(1_700_000_000_123_456_789, bytes(21), 60)
    fields = "-e", "frame.time_epoch", "-e", "frame.cap_len", "-e", "frame.len"
    shown = subprocess.check_output(
        ["tshark", "-n", "-r", path, "-T", "fields", *fields], text=True
    )
    assert shown.split() == ["1700000000.123456789", "21", "60"]
