"""Tag files, and the values that their tags give."""

import json
from collections.abc import Iterator

from analyzer.model.errors import InputError
from analyzer.protocols.addresses import parse_ends
from analyzer.signals.selection import select
from analyzer.signals.tags import load_tags
from fuzz.checks import refused
from fuzz.files import as_file, as_users_save
from fuzz.mutation import text_mutator
from fuzz.samples import examples
from fuzz.target import Target

_JAPANESE = (
    "タグ一覧\n\n名前,アドレス,型,倍率\n油温,ＣＷ００４０,実数,1/10\n"
    '"a,b",CW0050..0051,bcd32,"0.5"\n弁,2:OUT1,バイト,\n'
)
_WORDS = (",", ";", "sep=;", "#", "bit", "float", "bcd", "text(3)", "low", "1/0", "1e308", "CW1FFF")


def run(data: bytes) -> bool:
    try:
        tags = load_tags(as_file(data, "tags.csv"), parse_ends)
        items = select([], [], tags, parse_ends).items
    except InputError as error:
        return refused(error)
    assert items
    for item in items[:20]:
        assert tags.find(item.name) == item
        for byte in (b"\0", b"\x7f", b"\xff"):
            json.dumps(item.read(byte * item.size), allow_nan=False)
    return True


def seeds() -> Iterator[bytes]:
    for text in (*examples("tags.md", "csv"), _JAPANESE):
        yield from as_users_save(text)


TARGET = Target(run, seeds, text_mutator(_WORDS), max_bytes=6000)
