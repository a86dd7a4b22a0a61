import pytest

from dissectors.flnet.dialects import (
    Maker,
    describe_error_code,
    describe_uls_code,
    maker_of,
    register_name,
)
from dissectors.flnet.dialects.sharp_addresses import data_name, program_name, relay_name


@pytest.mark.parametrize(
    ("vendor", "maker"),
    [
        ("SHARP", "sharp"),
        ("Sharp Corp", "sharp"),
        ("HITACHI   ", "hitachi"),
        ("Hitachi, Ltd.", "hitachi"),
        ("M-SYSTEM", "m-system"),
        ("SHARPLES", None),
        ("HITACHI-IE", None),
        ("HAKKO-ELEC", None),
        ("", None),
    ],
)
def test_maker_of(vendor, maker):
    assert maker_of(vendor) == maker


def test_uls_code():
    assert describe_uls_code(Maker.HITACHI, 0x0FF) == "CPU down"
    assert describe_uls_code(Maker.HITACHI, 0x40FF) == "CPU down"
    assert describe_uls_code(Maker.HITACHI, 0x001) is None
    assert describe_uls_code(Maker.SHARP, 0x0FF) is None


def test_error_codes():
    assert describe_error_code(Maker.M_SYSTEM, 65205, -1) == "invalid parameter"
    assert "missing" in describe_error_code(Maker.M_SYSTEM, 65206, -2)
    assert describe_error_code(Maker.M_SYSTEM, 65207, -1) is None
    assert describe_error_code(Maker.HITACHI, 65205, -1) == "one cause is more than 512 words"
    assert describe_error_code(Maker.HITACHI, 65205, -2) is None
    assert describe_error_code(None, 65205, -1) is None


@pytest.mark.parametrize(
    ("byte_address", "word_address", "name"),
    [
        (0x0000, 0x0000, "]0000"),
        (0x0380, 0x01C0, "]1600"),
        (0x0400, 0x0200, "b0000"),
        (0x0800, 0x0400, "09000"),
        (0x0A00, 0x0500, "19000"),
        (0x1BFE, 0x0DFF, "99776"),
        (0x1C00, 0x0E00, "E0000"),
        (0x2A00, 0x1500, "E7000"),
        (0x2C00, 0x1600, "b2000"),
        (0x3480, 0x1A40, "]4200"),
        (0x3BFE, 0x1DFF, "]7776"),
        (0x3C00, 0x1E00, None),
        (0x0001_3000, 0x0001_1800, "file 1 030000"),
        (0x002C_FFFE, 0x002C_7FFF, "file 2C 177776"),
        (0x0008_0000, 0x0002_8000, None),
        (0x00F0_0080, 0x00F0_0040, "T01-000, on a JW20H A1-000"),
        (0x00F0_0F80, 0x00F0_07C0, "T37-000"),
        (0x00F0_1000, 0x00F0_0800, None),
        (0x00F1_0180, 0x00F1_00C0, "B6-000"),
        (0x00F1_01C0, 0x00F1_00E0, None),
        (0x0110_0080, 0x0110_0040, "#200"),
        (0x0110_047E, 0x0110_023F, "#2176"),
        (0x0110_0480, 0x0110_0240, None),
    ],
)
def test_sharp_registers(byte_address, word_address, name):
    assert register_name(Maker.SHARP, byte_address, in_words=False) == name
    assert register_name(Maker.SHARP, word_address, in_words=True) == name


def test_sharp_program_steps():
    assert register_name(Maker.SHARP, 0x0100_7DFF, in_words=True) == "program 076777"
    assert register_name(Maker.SHARP, 0x0100_8000, in_words=True) == "program 100000"
    assert register_name(Maker.SHARP, 0x0100_7E00, in_words=True) is None
    assert register_name(Maker.SHARP, 0x0100_0000, in_words=False) is None


def test_sharp_worked_addresses():
    assert program_name(0x08, 0x46AE) == "program 043256"
    assert program_name(0x09, 0x57F2) == "program 153762"
    assert data_name(0x01, 0x3000) == "file 1 030000"
    assert relay_name(0x00, 0x01D5, 2) == "relay 07252"
    assert relay_name(0x00, 0x0800, 7) == "09000 bit 7"


@pytest.mark.parametrize(
    ("first", "last", "names"),
    [
        (0x50000, 0x50FFF, "X000 XFFF"),
        (0x52000, 0x52FFF, "Y000 YFFF"),
        (0x56000, 0x56FFF, "R000 RFFF"),
        (0x54000, 0x54FFF, "G000 GFFF"),
        (0x59800, 0x599FF, "T000 T1FF"),
        (0x5A800, 0x5A8FF, "U000 U0FF"),
        (0x5B800, 0x5B8FF, "C000 C0FF"),
        (0x58000, 0x58FFF, "K000 KFFF"),
        (0x5F400, 0x5FFFF, "S000 SBFF"),
        (0x5F000, 0x5F3FF, "Z000 Z3FF"),
        (0x57000, 0x57FFF, "M000 MFFF"),
        (0x51000, 0x51FFF, "J000 JFFF"),
        (0x53000, 0x53FFF, "Q000 QFFF"),
        (0x70000, 0x700FF, "XW000 XWFF0"),
        (0x70200, 0x702FF, "YW000 YWFF0"),
        (0x70600, 0x706FF, "RW000 RWFF0"),
        (0x70400, 0x704FF, "GW000 GWFF0"),
        (0x70980, 0x7099F, "TW000 TW1F0"),
        (0x70A80, 0x70A8F, "UW000 UW0F0"),
        (0x70B80, 0x70B8F, "CW000 CW0F0"),
        (0x70800, 0x708FF, "KW000 KWFF0"),
        (0x70F40, 0x70FFF, "SW000 SWBF0"),
        (0x70F00, 0x70F3F, "ZW000 ZW3F0"),
        (0x70700, 0x707FF, "MW000 MWFF0"),
        (0x70100, 0x701FF, "JW000 JWFF0"),
        (0x70300, 0x703FF, "QW000 QWFF0"),
        (0x30800, 0x317FF, "DW000 DWFFF"),
        (0x71000, 0x71BFF, "FW000 FWBFF"),
        (0x80000, 0x27FFFF, "/100000 /4FFFFE"),
    ],
)
def test_hitachi_registers(first, last, names):
    found = [register_name(Maker.HITACHI, address, in_words=True) for address in (first, last)]
    assert found == [f"Hitachi {name}" for name in names.split()]


def test_addresses_without_a_name():
    assert register_name(Maker.HITACHI, 0x50000, in_words=False) is None
    assert register_name(Maker.HITACHI, 0x800000, in_words=True) is None
    assert register_name(Maker.M_SYSTEM, 0x50001, in_words=True) is None
    assert register_name(None, 0x400, in_words=True) is None
