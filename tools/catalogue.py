"""Brings the Japanese catalogue in line with the source, compiles it and lists what is wrong.

Run `python -m tools.catalogue`, fill in the empty entries of the .po file, and run it again.
"""

import io
import sys
from collections.abc import Iterator
from string import Formatter

from babel.messages.catalog import Catalog
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po, write_po

from analyzer.model.language import CATALOGUES, DOMAIN, Language
from tools.messages import all_messages

PO_FILE = CATALOGUES / Language.JAPANESE / "LC_MESSAGES" / f"{DOMAIN}.po"
MO_FILE = PO_FILE.with_suffix(".mo")


def load() -> Catalog:
    with PO_FILE.open("rb") as stream:
        return read_po(stream, abort_invalid=True)


def template() -> Catalog:
    catalogue = Catalog()
    for message in all_messages():
        catalogue.add(message.english, locations=[(message.file, 0)], context=message.context)
    return catalogue


def compiled(catalogue: Catalog) -> bytes:
    stream = io.BytesIO()
    write_mo(stream, catalogue)
    return stream.getvalue()


def problems(catalogue: Catalog, wanted: Catalog) -> Iterator[str]:
    for message in filter(lambda message: message.id, wanted):
        entry = catalogue.get(str(message.id), message.context)
        if entry is None or not entry.string or entry.fuzzy:
            yield f"missing: {message.id!r}"
        elif _placeholders(str(entry.string)) != _placeholders(str(message.id)):
            yield f"placeholders differ: {message.id!r}"
        elif not _fits_japanese_windows(str(entry.string)):
            yield f"not in cp932: {entry.string!r}"
    for entry in catalogue:
        if entry.id and wanted.get(str(entry.id), entry.context) is None:
            yield f"stale: {entry.id!r}"


def _placeholders(text: str) -> set[tuple[str | None, ...]] | None:
    try:
        return {field[1:] for field in Formatter().parse(text) if field[1] is not None}
    except ValueError:
        return None


def _fits_japanese_windows(text: str) -> bool:
    return text.encode("cp932", "replace").decode("cp932") == text


def save(catalogue: Catalog, wanted: Catalog) -> None:
    catalogue.update(wanted, no_fuzzy_matching=True, update_creation_date=False)
    for message in catalogue:
        message.flags.discard("python-format")  # Babel takes "80 % of" for one
    with PO_FILE.open("wb") as stream:
        write_po(stream, catalogue, width=0, ignore_obsolete=True, include_lineno=False)
    MO_FILE.write_bytes(compiled(load()))


def main() -> int:
    wanted = template()
    save(load(), wanted)
    found = list(problems(load(), wanted))
    print(*found, f"{len(wanted)} messages, {len(found)} to mend", sep="\n")
    return bool(found)


if __name__ == "__main__":
    sys.exit(main())
