"""The licence of every part that is shipped, and a list of them."""

import json
import re
import tarfile
from collections.abc import Iterator
from importlib.metadata import Distribution, distributions
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from tools.bundle.runtime import SITE, Sources, download_source

_NOTICE = re.compile(r"LICEN[CS]E|COPYING|NOTICE|AUTHORS", re.IGNORECASE)
_HEADING = """\
The parts of this bundle, each with the licence that it declares. The texts are in the folders.
A part marked * is released without a text. The source of flnet and of the Python libraries is in
python\\Lib\\site-packages.

同梱している各部品と、そのライセンスの一覧です。全文は各フォルダにあります。
* の付いた部品の配布物には全文がありません。flnetとPythonライブラリのソースは
python\\Lib\\site-packages にあります。
"""


class _Part(NamedTuple):
    name: str
    version: str
    licence: str
    texts: list[tuple[str, bytes]]


def collect(sources: Sources, python: Path, folder: Path) -> None:
    wheels = distributions(path=[str(python / SITE), str(sources.distlib)])
    parts = [*_conda_parts(sources.windows, python), *(_wheel_part(w, sources) for w in wheels)]
    lines = [_HEADING]
    for part in sorted(parts, key=lambda part: part.name.lower()):
        for number, (name, text) in enumerate(part.texts):
            path = folder / part.name / (name if name[-4:] in (".txt", ".rtf") else f"{name}.txt")
            path.parent.mkdir(parents=True, exist_ok=True)
            (path.with_stem(f"{path.stem}-{number}") if path.exists() else path).write_bytes(text)
        lines.append(f"{part.name} {part.version}: {part.licence}{'' if part.texts else ' *'}")
    (folder / "README.txt").write_text("\n".join([*lines, ""]), "utf-8-sig", newline="\r\n")


def _conda_parts(environment: Path, python: Path) -> Iterator[_Part]:
    shipped = {path.name for path in [*python.glob("*.dll"), *python.glob("DLLs/*")]}
    for path in (environment / "conda-meta").glob("*.json"):
        record = json.loads(path.read_bytes())
        if shipped & {PurePosixPath(file).name for file in record["files"]}:
            files = sorted(Path(record["extracted_package_dir"], "info/licenses").rglob("*"))
            texts = [(file.name, file.read_bytes()) for file in files if file.is_file()]
            yield _Part(record["name"], record["version"], record["license"], texts)


def _wheel_part(wheel: Distribution, sources: Sources) -> _Part:
    facts = wheel.metadata
    classifiers = [each for each in facts.get_all("Classifier", []) if each.startswith("License")]
    declared = (
        facts.get_all("License-Expression", [])
        or [each.rpartition(":: ")[2] for each in classifiers]
        or facts.get_all("License", ["see its text"])
    )
    texts = [
        (file.name, file.read_binary())
        for file in wheel.files or ()
        if file.parts[0].endswith(".dist-info") and _NOTICE.search("/".join(file.parts[1:]))
    ]
    licence = ", ".join(declared).strip().partition("\n")[0]
    return _Part(wheel.name, wheel.version, licence, texts or _texts_in_source(wheel, sources))


def _texts_in_source(wheel: Distribution, sources: Sources) -> list[tuple[str, bytes]]:
    with tarfile.open(download_source(sources, wheel.name, wheel.version)) as archive:
        return [
            (name, stream.read())
            for member in archive
            if _NOTICE.match(name := PurePosixPath(member.name).name)
            and (stream := archive.extractfile(member))
        ]
