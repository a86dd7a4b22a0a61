import json

import pytest

from analyzer.devicenet.rules.panel_codes import PANEL_CODES, find_panel_codes
from dissectors.grade import Grade

JW, ROCKWELL = "Sharp JW-50DN", "Rockwell scanner"


def names(codes):
    return [(code.device, code.code) for code in codes]


def test_every_code_of_the_manual_is_found_and_has_advice():
    for typed in "D2 D5 D6 D9 E0 F0 F1 F2 F3 F4 F5 F7 F8 F9 FA FB 72 73 77 78 86".split():  # noqa: SIM905
        code = find_panel_codes(typed)[0]
        assert (code.device, code.code) == (JW, typed) and code.advice


@pytest.mark.parametrize(
    ("spellings", "expected"),
    [
        (["d9", "Ｄ９", "D 9", "D9H", "0xd9", "エラーD9", "1101 1001", "●●○●●○○●"], [(JW, "D9")]),
        (["78", "Error 78", "E#78", "err:78"], [(JW, "78"), (ROCKWELL, "78")]),
        (["4E", "4Eh", "0x4e"], [(JW, "78")]),
        (["70"], [(ROCKWELL, "70")]),
        (["", "F6", "79", "D9 64", "11111111", "dnet.timeout"], []),
    ],
)
def test_codes_as_people_type_them(spellings, expected):
    for spelling in spellings:
        assert names(find_panel_codes(spelling)) == expected


@pytest.mark.parametrize("typed", ["D9 12", "d9-12", "78 node 12", "N#12 E#78", "ノード12 D9"])
def test_a_node_beside_the_code(typed):
    assert "names node 12." in str(find_panel_codes(typed)[0].meaning)


def test_lamps_that_show_a_node_are_no_status_in_hex():
    (code,) = find_panel_codes("○●○○●○○○")
    assert "node 48 in BCD" in str(code.meaning)


def test_a_status_bit_is_told_from_the_lamp_code_of_its_name():
    lamps, bit = find_panel_codes("D2")
    assert "127 bytes" in str(lamps.meaning) and "lamp code D9" in str(bit.meaning)


def test_unconfirmed_codes_say_so():
    unsure = [code for code in PANEL_CODES if code.grade is Grade.UNCONFIRMED]
    assert [code.code for code in unsure] == ["80", "91", "92"]
    assert all(str(code.meaning).startswith("Unconfirmed") for code in unsure)


def test_the_command_takes_a_display_without_quotes(flnet):
    (code,) = json.loads(flnet("rules", "D9", "05", "--format", "json").out)["panel_codes"]
    assert code["rules"] == ["dnet.timeout", "dnet.fragment"] and "node 5." in code["meaning"]
