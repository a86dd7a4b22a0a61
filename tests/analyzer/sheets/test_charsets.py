import pytest

from analyzer.sheets.charsets import CharsetError, decode_text


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_unicode(mark, encoding):
    assert decode_text(f"{mark}名前,Größe\r\n".encode(encoding)) == "名前,Größe\r\n"


@pytest.mark.parametrize(
    "word", ["運転中", "モータ", "ﾎﾟﾝﾌﾟ", "ﾓｰﾀ1", "℃", "秒", "回", "個", "表", "ＣＷ", "①", "No1異常"]
)
def test_one_japanese_word_is_enough(word):
    assert decode_text(f"a,{word}\r\n".encode("cp932")) == f"a,{word}\r\n"


@pytest.mark.parametrize(
    "word", ["°C", "m³/h", "µm", "Größe", "Öl", "général", "été", "d’eau", "Pressão", "€", "a – b"]
)
def test_one_western_word_is_enough(word):
    assert decode_text(f"a,{word}\r\n".encode("cp1252")) == f"a,{word}\r\n"


def test_two_natural_readings_are_refused_with_both():
    with pytest.raises(CharsetError) as refusal:
        decode_text("unit\r\n度\r\n".encode("cp932"))
    assert refusal.value.line == 2
    assert "'度' as Shift-JIS and '“x' as Windows-1252" in str(refusal.value.cause)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("運転中,異常\n".encode("cp932") + b"\x83\n", "encoding is unclear"),
        ("Größe,Öl,".encode() + b"\xe9\n", "encoding is unclear"),
        ("Температура\n".encode("cp1251"), "encoding is unclear"),
        (b"\xef\xbb\xbfa\n\x83\x82", "starts as UTF-8"),
        (b"\xd4\xc3\xb2\xa1\x02\0\x04\0\0\0\0\0", "not a text file"),
    ],
)
def test_gibberish_is_refused(data, cause):
    with pytest.raises(CharsetError, match=cause):
        decode_text(data)
