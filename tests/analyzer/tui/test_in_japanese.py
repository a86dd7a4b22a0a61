import pytest
from rich.cells import cell_len

from analyzer.model.language import Language, use_language
from analyzer.tui.look import ASCII
from tests.japanese import english_in

KEY_NAMES = {"space", "backspace", "not", "and", "udp"}


@pytest.fixture
def user(open_tui):
    use_language(Language.JAPANESE)
    return open_tui(glyphs=ASCII, size=(80, 24))


@pytest.mark.parametrize(
    "keys", ["1", "2", "2 enter", "3 n", "4", "4 r", "5", "6", "6 enter", "7", "7 tab enter", "?"]
)
def test_no_view_shows_english_or_spills_over(user, keys):
    user.press(*keys.split())
    assert english_in(user.text) <= KEY_NAMES
    assert {cell_len(row) for row in user.rows} == {80}
    assert "q 終了" in user.rows[-1] or keys == "?"


def test_the_headings_stand_over_their_columns(user):
    def column(row, words):
        return cell_len(row[: row.index(words)])

    _, heading, first, *_ = user.press("6").rows
    assert column(heading, "サービス") == column(first, "パラメータ読み出し")
    assert column(heading, "結果") == column(first, "正常")
    _, heading, first, *_ = user.press("2").rows
    assert column(heading, "検出事項") == column(first, "ノード7")
    _, _, heading, first, *_ = user.press("3").answer("g", "1").rows
    assert column(heading, "内容") == column(first, "パラメータ読み出し要求")
