from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

from analyzer.report.wrapping import wrap_plain


def test_english_breaks_at_spaces():
    assert wrap_plain("Node 7 fell silent, twice.", 13) == ["Node 7 fell", "silent,", "twice."]


def test_japanese_fills_each_line():
    assert wrap_plain("TW トークン監視時間", 12) == ["TW トークン", "監視時間"]


def test_closing_marks_never_begin_a_line_and_opening_marks_never_end_one():
    assert wrap_plain("離脱です。確認（TW）", 8) == ["離脱で", "す。確認", "（TW）"]


def test_numbers_stay_whole():
    assert wrap_plain("時刻は10:42:07です", 10) == ["時刻は", "10:42:07で", "す"]


@given(st.text("ab 、。（）ノード監視-1", max_size=60), st.integers(2, 20))
def test_nothing_is_lost_and_no_line_is_too_wide(text, width):
    lines = wrap_plain(text, width)
    assert "".join(lines).replace(" ", "") == text.replace(" ", "")
    assert max(map(cell_len, lines)) <= width
