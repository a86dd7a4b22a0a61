import io
import sys

import pytest

from analyzer.flnet.model.dissection import dissect
from analyzer.flnet.wireshark.pasted import pasted_items, pasted_text
from analyzer.model.errors import InputError
from analyzer.report.packet_list import hex_lines
from tests.paths import ROOT
from tests.ring_packets import read
from tests.sample_packets import arp, frame
from tests.wireshark_tools import run

PUBLISHED = ROOT / "captures/published-frame.pcap"
PACKET = read(PUBLISHED)[0][3]
SPELT_LIKE_HEX = frame(body=b"0123456789abcdef" * 2 + b"abcdef" + b"ab cd")


def packets(text):
    warnings = []
    return pasted_items(text, warnings.append)[1], warnings


def rows(data, form, width=16):
    return "\n".join(form(at, data[at : at + width]) for at in range(0, len(data), width))


def letters(row):
    return "".join(chr(byte) if 0x20 <= byte < 0x7F else "." for byte in row)


FORMS = {
    "stream": bytes.hex,
    "colons": lambda data: data.hex(":"),
    "dashes": lambda data: data.hex("-").upper(),
    "manual": lambda data: rows(data, lambda _, row: row.hex(" "), 32),
    "words": lambda data: rows(data, lambda _, row: row.hex(" ", -2)),
    "double spaced": lambda data: rows(data, lambda _, row: row.hex(" ") + "\r\n\r"),
    "full width": lambda data: "".join(chr(ord(c) + 0xFEE0) for c in data.hex(",")),
    "escaped": lambda data: '"' + "".join(f"\\x{byte:02x}" for byte in data) + '"',
    "c array": lambda data: "/* Frame */\nstatic const unsigned char pkt1[242] = {\n"
    + rows(data, lambda _, row: "".join(f"0x{b:02x}, " for b in row) + f"/* {letters(row)} */", 8)
    + "\n};",
    "ellipsis": lambda data: data.hex(" ") + " …",
    "log": lambda data: f"2026-01-05 10:42:07 RX: {data.hex(' ')}",
    "wireshark": lambda data: rows(
        data, lambda at, row: f"{at:04x}   {row.hex(' '):47}   {letters(row)}"
    ),
    "no letters": lambda data: rows(data, lambda at, row: f"{at:04X} {row.hex(' ')}"),
    "xxd": lambda data: rows(
        data, lambda at, row: f"{at:08x}: {row.hex(' ', -2):39}  {letters(row)}"
    ),
    "tcpdump": lambda data: "10:42:07.1 IP 192.168.250.11.55003 > 192.168.250.255.55000: UDP\n"
    + rows(data, lambda at, row: f"\t0x{at:04x}:  {row.hex(' ', -2):39}  {letters(row)}"),
    "hexdump": lambda data: rows(
        data,
        lambda at, row: f"{at:08x}  {row[:8].hex(' '):23}  {row[8:].hex(' '):24} |{letters(row)}|",
    )
    + f"\n{len(data):08x}",
    "our own": lambda data: "\n".join(hex_lines(data)),
}  # fmt: skip


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("data", [PACKET, SPELT_LIKE_HEX], ids=["published", "spelt like hex"])
def test_each_way_to_write_bytes(form, data):
    found, warnings = packets(FORMS[form](data))
    assert ([packet[3] for packet in found], warnings) == ([data], [])


@pytest.mark.parametrize("tail", [b"", b"end"])
def test_rows_that_hexdump_folds(tail):
    data = PACKET[:112].ljust(256, b"\0") + tail
    lines = FORMS["hexdump"](data).splitlines()
    assert packets("\n".join([*lines[:8], "*", *lines[16:]]))[0][0][3] == data
    with pytest.raises(InputError, match="too many bytes"):
        packets("\n".join([*lines[:8], "*", "ffffff00"]))


def test_a_prefix_may_follow_other_digits_without_a_space():
    (packet,), _ = packets(PACKET[:20].hex() + "0x" + PACKET[20:].hex())
    assert packet[3] == PACKET


def test_the_real_dump_of_tshark():
    dump = run("tshark", "-n", "-x", "-P", "-r", PUBLISHED).stdout
    assert [packet[3] for packet in packets(dump)[0]] == [PACKET]


@pytest.mark.parametrize(("start", "is_made_up"), [(0, False), (14, False), (34, True), (42, True)])
@pytest.mark.parametrize("end", [None, 116])
def test_it_may_start_at_any_header_and_end_early(start, is_made_up, end):
    (packet,), warnings = packets(PACKET[start:end].hex(" "))
    found = dissect(packet).frame
    assert (found.header.src, found.udp.dst_port, found.udp.payload_size) == (11, 55000, 200)
    assert dissect(packet).body == PACKET[106:end]
    assert bool(warnings) == is_made_up


@pytest.mark.parametrize(("form", "between"), [("log", "\n"), ("manual", "\n\n"), ("xxd", "\n")])
def test_several_packets(form, between):
    datas = [PACKET, arp(), frame()]
    found, _ = packets(between.join(map(FORMS[form], datas)))
    assert [(packet[0], packet[3]) for packet in found] == list(enumerate(datas, 1))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no bytes in hex"),
        ("46 41 43 4e\n00 0O", "line 2: '0O' is not"),
        ("46 41 43 4e 0", "'0' is not"),
        ("01 02 03", "these 3 bytes begin with no"),
        ("0000  " + "46 " * 16 + "\n0010  " + "00 " * 16 + "\n0030  00", "offset 0x30, but 0x20"),
        ("0" * 5_000_000, "over 4 MiB"),
        ("0" * 100_001, "is not whole bytes"),
    ],
    ids=range(7),
)
def test_what_is_not_a_packet_is_named(text, cause):
    with pytest.raises(InputError, match=cause):
        packets(text)


def test_the_text_comes_from_arguments_a_file_or_a_pipe(tmp_path, monkeypatch):
    assert pasted_text(["46", "41 43"]) == "46 41 43"
    for encoding in ("utf-16", "cp932", "utf-8"):
        (tmp_path / "log.txt").write_text("受信: 46", encoding=encoding)
        assert pasted_text([str(tmp_path / "log.txt")]) == "受信: 46"
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"46")))
    assert pasted_text([]) == "46"
    with pytest.raises(InputError, match="leave out --hex"):
        pasted_text([str(PUBLISHED)])
    with pytest.raises(InputError, match="cannot be opened"):
        pasted_text(["missing.txt"])


def test_show_decodes_it(flnet):
    done = flnet("show", "--hex", *PACKET[42:].hex(" ").split(), "-V")
    assert done.status == 0 and "placeholders" in done.err
    assert "token + data 1/1, 136 bytes" in done.out and "TW (token watchdog): 50 ms" in done.out
    done = flnet("show", "--hex", PACKET.hex(), "-e", "flnet.src,ip.src,frame.cap_len")
    assert (done.out, done.err) == ("11\t192.168.250.11\t242\n", "")
    assert "who has 192.168.250.1?" in flnet("show", "--hex", arp().hex()).out
    assert flnet("show", "--hex", "46", "-i", "lo").status == 2
