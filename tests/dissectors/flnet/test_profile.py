import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dissectors.flnet.header import Header
from dissectors.flnet.services import (
    Misfit,
    MisfitReason,
    Profile,
    decode_body,
    decode_profile,
    encode_profile,
)

# The PLC example of Hitachi's LQE000 manual, 9.9.4 (3).
PLC_EXAMPLE = (
    b"\x30\x82\x01\x33\x30\x7d"
    b"\x13\x06COMVER\x02\x01\x01\x13\x02ID\x13\x07SYSPARA\x13\x03REV\x02\x01\x00"
    b"\x13\x07REVDATE\x30\x0a\x02\x02\x07\xce\x02\x01\x09\x02\x01\x1e"
    b"\x13\x0aDVCATEGORY\x13\x03PLC\x13\x06VENDOR\x13\x1dMSTC-JOP Electric Corporation"
    b"\x13\x07DVMODEL\x13\x05PLC-M"
    b"\x30\x81\xb1\x13\x02ID\x13\x07DEVPARA"
    b"\x30\x15\x13\x08CPU1NAME\x13\x09PMSP35-5N"
    b"\x30\x15\x13\x08CPU2NAME\x13\x09PMSP25-2N"
    b"\x30\x15\x13\x08CPU3NAME\x13\x09PMSP25-2N"
    b"\x30\x15\x13\x08CPU4NAME\x13\x09PMBP20-0N"
    b"\x30\x16\x13\x09IO105NAME\x13\x09PMWD64-4N"
    b"\x30\x16\x13\x09IO106NAME\x13\x09PMLD01-0N"
    b"\x30\x16\x13\x09IO107NAME\x13\x09PMLE01-5N"
)
VENDOR = b"\x13\x06VENDOR\x13\x04ACME"


def sequence(*parts):
    contents = b"".join(parts)
    return b"\x30\x82" + len(contents).to_bytes(2) + contents


def open_sequence(*parts):
    return b"\x30\x80" + b"".join(parts) + b"\0\0"


def test_lqe000(lqe000_profile):
    profile = decode_body(Header(tcd=65211), lqe000_profile)
    assert (profile.vendor, profile.model, profile.category) == ("HITACHI", "LQE000", "PLC")
    assert profile.revision_date == (1999, 11, 15)
    assert profile.common[0] == ("COMVER", 1, 5, 11)
    assert profile.device == ()


def test_plc_example():
    profile = decode_profile(PLC_EXAMPLE)
    assert (profile.vendor, profile.model) == ("MSTC-JOP Electric Corporation", "PLC-M")
    assert (profile.get("REV"), profile.revision_date) == (0, (1998, 9, 30))
    assert profile.device[0][:2] == ("ID", "DEVPARA")
    assert profile.device[7].value == (("IO107NAME", "PMLE01-5N", 289, 22),)


def test_building_the_plc_example():
    common = {
        "COMVER": 1,
        "ID": "SYSPARA",
        "REV": 0,
        "REVDATE": (1998, 9, 30),
        "DVCATEGORY": "PLC",
        "VENDOR": "MSTC-JOP Electric Corporation",
        "DVMODEL": "PLC-M",
    }
    assert encode_profile(common) == b"\x30\x7f" + PLC_EXAMPLE[4:131]


def test_building_a_device_part():
    assert encode_profile({"V": "搬"}, {"IN": b"\x04", "S": {"N": 4}, "E": []}) == bytes.fromhex(
        "3022 3007 130156 130294c0 3017 1302494e 040104 130153 3006 13014e 020104 130145 3000"
    )
    with pytest.raises(TypeError, match=r"cannot hold 1\.5"):
        encode_profile({"REV": 1.5})


def test_other_spellings():
    profile = decode_profile(
        sequence(sequence(b"\x13\x06VENDER\x13\x0aHAKKO-ELEC\x13\x06DVMODE\x13\x07R3-GFL1"))
    )
    assert (profile.vendor, profile.model) == ("HAKKO-ELEC", "R3-GFL1")


@pytest.mark.parametrize(
    "data",
    [
        pytest.param(open_sequence(open_sequence(VENDOR)), id="indefinite lengths"),
        pytest.param(sequence(sequence(b"\x13\x81\x06VENDOR\x13\x84\0\0\0\x04ACME")), id="long"),
        pytest.param(sequence(sequence(VENDOR)) + bytes(3), id="padded"),
        pytest.param(sequence(VENDOR), id="one sequence only"),
        pytest.param(sequence(sequence(VENDOR), sequence()), id="empty device part"),
        pytest.param(sequence(sequence(VENDOR), sequence(b"\x9f\x21\x01x")), id="own tag"),
        pytest.param(sequence(sequence(VENDOR, b"\x13\x07DVMODEL\x02\x01\x07")), id="odd type"),
        pytest.param(sequence(sequence(VENDOR, b"\x13\x07DVMODEL")), id="name without value"),
    ],
)
def test_tolerated_forms(data):
    profile = decode_profile(data)
    assert (profile.vendor, profile.model, profile.revision_date) == ("ACME", None, None)


def test_shift_jis_text():
    assert decode_profile(sequence(b"\x13\x06VENDOR\x13\x04\x93\xfa\x97\xa7")).vendor == "日立"


@pytest.mark.parametrize(
    "data",
    [
        b"",
        b"not a profile",
        PLC_EXAMPLE[:-1],
        b"\x30\x00",
        b"\x30\x03\x02\x01\x01",
        b"\x30\x80" + VENDOR,
        b"\x30\x04\x30\x0e" + VENDOR,
        b"\x30\x84\xff\xff\xff\xff",
        b"\x30\x88" + b"\xff" * 9,
    ],
)
def test_unreadable(data):
    assert decode_profile(data) == Misfit(data, MisfitReason.UNREADABLE_PROFILE)


def test_sequences_below_the_eighth_level_stay_raw():
    nested = b"\x02\x01\x07"
    for _ in range(7):
        nested = sequence(nested)
    profile = decode_profile(sequence(sequence(VENDOR), sequence(nested)))
    value = profile.device
    for _ in range(7):
        value = value[0].value
    assert (profile.vendor, value) == ("ACME", b"\x30\x82\x00\x03\x02\x01\x07")


def test_our_own_limits_blame_nobody():
    too_long = sequence(sequence(VENDOR * 80))
    assert decode_profile(too_long) == Profile(beyond_limits=True)
    too_deep = open_sequence(sequence(VENDOR), b"\x30\x80" * 240 + b"\0\0" * 240)
    assert isinstance(decode_profile(too_deep), Profile)


@settings(deadline=None, max_examples=300)
@given(st.dictionaries(st.integers(0, 310), st.sampled_from(b"\0\x02\x13\x1f\x30\x80\x84\xff")))
def test_damage_never_raises(changes):
    data = bytes(changes.get(at, byte) for at, byte in enumerate(PLC_EXAMPLE))
    assert isinstance(decode_profile(data), Profile | Misfit)
