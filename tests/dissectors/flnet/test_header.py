from dissectors.flnet.header import (
    FIELD_BY_NAME,
    HEADER_SIZE,
    Header,
    decode_header,
    encode_header,
    node_address,
)
from dissectors.grade import Grade


def test_published_frame(published_frame):
    header = decode_header(published_frame, 42)
    assert header == Header(
        tfl=200,
        sa=0x0001000B,
        da=0x00010001,
        v_seq=0x00070700,
        m_ctl=0x01000000,
        uls=0x8000,
        mft=10,
        tcd=65000,
        c_ad1=0x28,
        c_sz1=4,
        c_ad2=0x280,
        c_sz2=64,
        cbn=1,
        tbn=1,
        bsize=200,
        lks=0x61,
        tw=50,
        rct=2,
    )
    assert (header.src, header.dst) == (11, 1)
    assert encode_header(header) == published_frame[42:106]


def test_field_offsets():
    offsets = {name: field.offset for name, field in FIELD_BY_NAME.items()}
    assert HEADER_SIZE == 64
    assert [offsets[name] for name in ("seq", "m_sz", "m_add", "m_rlt")] == [20, 30, 32, 37]
    assert [offsets[name] for name in ("ver", "mode", "pri", "cbn", "tbn")] == [42, 52, 55, 56, 57]


def test_unconfirmed_fields_are_marked():
    marked = {name for name, field in FIELD_BY_NAME.items() if field.grade is Grade.UNCONFIRMED}
    assert marked == {"tfl", "m_ctl", "mode"}


def test_the_node_is_the_last_byte_of_an_address():
    assert node_address(11) == 0x0001000B
    assert Header(da=0x00020107).dst == 7
