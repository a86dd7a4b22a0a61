import codecs
import gzip
import io
import os

import pytest

from analyzer.capture.can_logs.text import MAX_LINE_BYTES
from analyzer.capture.formats import ForeignFormatError, open_reader
from tests.can_logs import read_log

FRAMES = ["3C2#0102030405060708", "415#0A1B"]
LOGS = {
    "candump": "(1.000100) can0 3C2#0102030405060708\n(1.000200) can0 415#0A1B\n",
    "screen": "  can0  3C2   [8]  01 02 03 04 05 06 07 08\n  can0  415   [2]  0A 1B\n",
    "asc": "base hex  timestamps absolute\n"
    " 0.1 1 3C2 Rx d 8 01 02 03 04 05 06 07 08\n 0.2 1 415 Rx d 2 0A 1B\n",
    "decimal asc": "base dec  timestamps absolute\n"
    " 0.1 1 962 Rx d 8 1 2 3 4 5 6 7 8\n 0.2 1 1045 Rx d 2 10 27\n",
    "symbolic asc": "base hex  timestamps absolute\n"
    " 0.1 1 3C2 Rx d 8 01 02 03 04 05 06 07 08\n"
    " 0.2 1 Poll Rx d 2 0A 1B  Length = 1 BitCount = 2 ID = 1045\n",
    "trc": ";$FILEVERSION=1.1\n"
    " 1) 0.1 Rx 03C2 8 01 02 03 04 05 06 07 08\n 2) 0.2 Rx 0415 2 0A 1B\n",
}
SAVED = {
    "windows": lambda text: text.replace("\n", "\r\n").encode(),
    "doubled": lambda text: text.replace("\n", "\r\r\n").encode(),
    "returns": lambda text: text.replace("\n", "\r").encode(),
    "mark": lambda text: text.encode("utf-8-sig"),
    "powershell": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "mail": lambda text: text.replace(" ", "\N{NO-BREAK SPACE}").encode(),
    "blank lines": lambda text: f"\n{text}\n \n".encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}
each_log = pytest.mark.parametrize("text", LOGS.values(), ids=LOGS)


@each_log
@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
def test_a_log_reads_alike_however_it_is_saved_and_arrives(text, save):
    for piece in (None, 1):
        log = read_log(save(text), piece)
        assert (log.frames, log.is_clean) == (FRAMES, True)
        assert log.packets == read_log(text).packets


@each_log
def test_a_cut_line_is_never_another_frame(text):
    last_line = text.rindex("\n", 0, -1) + 1
    for end in range(last_line + 3, len(text)):
        log = read_log(text[:end])
        if log.damage:
            assert log.frames == FRAMES[:1]
            assert f"line {text.count(chr(10))} has no end" in log.damage
        else:
            assert log.frames == FRAMES, text[:end]


@pytest.mark.parametrize(
    "text",
    [
        *(LOGS[name].rstrip() for name in ("screen", "asc", "decimal asc", "trc")),
        LOGS["asc"] + "End TriggerBlock",
        LOGS["candump"].rstrip() + " R",
        LOGS["candump"] + "^C",
        "(1.000000) can0 3C2#01\n(1.000100) can0 3C2#0102030405060708",
    ],
)
def test_a_last_line_that_must_be_whole_needs_no_end(text):
    log = read_log(text)
    assert (len(log.frames), log.is_clean) == (2, True)


def test_what_a_power_cut_leaves_is_damage():
    log = read_log(LOGS["candump"] + "\0" * 100_000)
    assert (
        log.frames == FRAMES
        and log.damage.startswith("line 3 has no end")
        and len(log.damage) < 400
    )


def test_a_cut_archive_gives_its_whole_lines():
    log = read_log(gzip.compress((LOGS["candump"] * 500).encode(), 0)[:-5000], piece=512)
    assert log.damage == "the gzip data ends early"
    assert len(log.frames) > 500 and set(log.frames) == set(FRAMES)


def test_an_endless_line_is_one_unreadable_line():
    log = read_log(LOGS["candump"] + "x" * 40 * MAX_LINE_BYTES + "\n" + LOGS["candump"])
    assert (log.frames, log.unreadable) == (FRAMES * 2, [3])


def test_only_lines_between_frames_are_a_loss():
    log = read_log(
        "pi@plant:~ $ candump -L can0\n(1.000000) can0 123#\n"
        + "\x07oops\n" * 12
        + "(99.000000) can0 123#\npi@plant:~ $\n"
    )
    assert [(each.count, each.line_count) for each in log.notices] == [(0, 1), (1, 12), (0, 1)]
    between = log.notices[1]
    assert (between.start_ns, between.end_ns) == (10**9, 99 * 10**9)
    assert between.lines == tuple(range(3, 13))
    assert str(between.reason) == 'Line 3 cannot be read: "\\x07oops".'


@pytest.mark.parametrize("encoding", ["utf-8", "cp932"])
def test_a_japanese_remark_is_quoted_as_it_was_typed(encoding):
    (notice,) = read_log((LOGS["candump"] + "ここで停止\n").encode(encoding)).notices
    assert notice.excerpt == "ここで停止"


def test_a_pipe_gives_each_line_as_it_comes():
    theirs, ours = os.pipe()
    with open(theirs, "rb") as source, open(ours, "wb", buffering=0) as candump:  # noqa: PTH123
        candump.write(b"(1767225600.000100) can0 3C2#01\n")
        items = iter(open_reader(source, "pipe", 1))
        assert [packet[0] for packet in next(items)] == [1]
        candump.write(b"(1767225600.000200) can0 3C2#02\n(1767225600.0003")
        assert [packet[0] for packet in next(items)] == [2]


@pytest.mark.parametrize(
    "text",
    [
        "Notes\n\nThe line stopped.\nThe log said:\n\n(1.000000) can0 123#01\n\nthen nothing.\n",
        "date of the visit: Monday\n",
        "; an INI file\n[can0]\n",
        "LOGGING is on\n",
    ],
)
def test_other_text_is_no_log(text):
    with pytest.raises(ForeignFormatError, match=r"it is text; .* or a CAN log"):
        open_reader(io.BytesIO(text.encode()), "notes", 1)
