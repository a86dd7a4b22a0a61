"""Turn the bytes of a text file into text, whichever Excel saved it.

Japanese Excel writes cp932 and Western Excel Windows-1252, neither with a mark, and many files are
valid in both. But the wrong reading is gibberish of a known kind, so we count the words that look
natural in each. Where that does not decide, the file is refused.
"""

import codecs
import re
from collections.abc import Callable
from itertools import islice

from analyzer.model import Text

_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),  # starts with the mark of UTF-16, so it comes first
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_SAMPLE_WORDS = 2000
_WORD = re.compile(rb'[^\s,;"]+')  # none of these can be the second byte of a cp932 character
_LINE_END = re.compile(r"\r\n?|\n")

_WESTERN_SIGNS = "\xa0€£¥§©®°±²³µ·¼½¾×÷«»¡¿ªº´–—‘’“”„…"
_WESTERN_GIBBERISH = re.compile(
    rf"[^\0-\x7fÀ-ÿœŒšŠžŽ{_WESTERN_SIGNS}]"
    r"|[^\0-\x7f\xa0]{3}"
    r"|[‘’“”„–—…ŒŠ][^\0-\x7fà-ÿÀÄÉÖÜ\xa0]"
)
_JAPANESE_GIBBERISH = re.compile(
    r"[\x80-\x9f\ue000-\uf8ff]"
    r"|[a-z][\u4e00-\u9fff][a-z]"  # a typographic apostrophe and the letter after it
)
_HALF_WIDTH_WORD = re.compile(r"[\uff66-\uff9f]{2}")
_LAST_EVERYDAY_LEAD_BYTE = 0x98  # signs, kana and first-level kanji; accented letters lie above


class CharsetError(Exception):
    def __init__(self, cause: Text, line: int | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.line = line


def decode_text(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return _decode_as(data.removeprefix(mark), encoding)
    if b"\0" in data:
        high_byte_first = data[0::2].count(0) > data[1::2].count(0)
        text = _try_decode(data, "utf-16-be" if high_byte_first else "utf-16-le")
        if text is None or "\0" in text or not _LINE_END.search(text):
            raise CharsetError(Text("this is not a text file. Save the sheet as CSV."))
        return text
    text = _try_decode(data, "utf-8")
    return _decode_unmarked(data) if text is None else text


def _try_decode(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None


def _decode_as(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        cause = Text(
            "the file starts as {encoding} but does not go on so. Save it again as CSV UTF-8.",
            encoding=encoding.upper(),
        )
        raise CharsetError(cause, _line_after(data[: error.start].decode(encoding))) from None


def _decode_unmarked(data: bytes) -> str:
    foreign = (match[0] for match in _WORD.finditer(data) if not match[0].isascii())
    words = list(dict.fromkeys(islice(foreign, _SAMPLE_WORDS)))
    japanese = _natural_words(data, words, "cp932", _looks_japanese)
    western = _natural_words(data, words, "cp1252", _looks_western)
    if japanese != western and 2 * max(japanese, western) >= len(words):
        return data.decode("cp932" if japanese > western else "cp1252")
    cause = Text(
        "the encoding is unclear: this reads '{japanese}' as Shift-JIS and '{western}' as "
        "Windows-1252. Save the file as CSV UTF-8.",
        japanese=words[0][:40].decode("cp932", "replace"),
        western=words[0][:40].decode("cp1252", "replace"),
    )
    raise CharsetError(cause, _line_after(data[: data.index(words[0])].decode("latin-1")))


def _natural_words(
    data: bytes, words: list[bytes], encoding: str, looks_natural: Callable[[str], bool]
) -> int:
    if _try_decode(data, encoding) is None:
        return 0
    # A word that is valid UTF-8 speaks for a damaged UTF-8 file, not for either of these.
    return sum(
        looks_natural(word.decode(encoding)) for word in words if not _try_decode(word, "utf-8")
    )


def _looks_western(word: str) -> bool:
    return not _WESTERN_GIBBERISH.search(word)


def _looks_japanese(word: str) -> bool:
    if _JAPANESE_GIBBERISH.search(word):
        return False
    return bool(_HALF_WIDTH_WORD.search(word)) or any(
        0x80 < char.encode("cp932")[0] <= _LAST_EVERYDAY_LEAD_BYTE for char in set(word)
    )


def _line_after(text: str) -> int:
    return len(_LINE_END.findall(text)) + 1
