import pytest

from analyzer.flnet.rules.catalogue import RULES
from analyzer.flnet.rules.panel_codes import PANEL_CODES, find_panel_codes
from dissectors.grade import Grade

HITACHI, JW, ZM = "Hitachi S10mini LQE000", "Sharp JW-50FL", "Sharp ZM-80NU"


def names(codes):
    return [(code.device, code.code) for code in codes]


def test_every_linked_rule_exists():
    assert {rule for code in PANEL_CODES for rule in code.rules} <= set(RULES)


def test_every_code_is_found_as_shown_and_cites_its_manual():
    assert len(set(names(PANEL_CODES))) == len(PANEL_CODES)
    for code in PANEL_CODES:
        assert code in find_panel_codes(code.code)
        assert str(code.source).startswith(code.device)
        assert str(code.meaning).endswith((".", ".)"))


@pytest.mark.parametrize(
    ("spellings", "expected"),
    [
        (["NDBL", " ndbl ", "ＮＤＢＬ", "FLNM NDBL", "flnsndbl"], [(HITACHI, "NDBL")]),
        (["10", "10H", "10h", "0x10", "１０Ｈ"], [(JW, "10")]),
        (["1", "01", "0x1", "01H"], [(JW, "01")]),
        (["a", "0A"], [(JW, "0A")]),
        (["401", "Error:401", "FL-net Error:401（00）"], [(ZM, "401")]),
        (["fe06", "0xFE06"], [(HITACHI, "0xFE06")]),
        (["per"], [(HITACHI, "PER"), (JW, "PER")]),
        (["", "0", "16", "0x401", "token.timeout", "NDB"], []),
    ],
)
def test_codes_as_people_type_them(spellings, expected):
    for spelling in spellings:
        assert names(find_panel_codes(spelling)) == expected


def test_codes_for_a_rule():
    assert names(RULES["node.duplicate"].panel_codes) == [(HITACHI, "NDBL"), (JW, "10")]
    assert names(RULES["memory.overlap"].panel_codes) == [(HITACHI, "ADBL"), (JW, "11")]
    assert RULES["capture.gap"].panel_codes == ()


def test_a_capture_cannot_show_a_hardware_fault():
    assert find_panel_codes("RAM1")[0].rules == ()


def test_inferred_meanings_say_so():
    inferred = [code for code in PANEL_CODES if code.grade is Grade.UNCONFIRMED]
    assert [code.code for code in inferred] == ["401", "410", "421", "1201"]
    assert all("Unconfirmed" in str(code.meaning) for code in inferred)
