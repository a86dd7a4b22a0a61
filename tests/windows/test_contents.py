"""What the zip holds. Wine has libraries of its own, so running there cannot show all of this."""

import os
import re
from importlib.metadata import distributions
from pathlib import Path
from urllib.parse import unquote

import pefile
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.paths import ROOT
from tools.bundle.runtime import SITE, VERSION

# What Windows 10 has by itself.
SYSTEM = re.compile(
    r"(api-ms-win-.*|advapi32|bcrypt|crypt32|iphlpapi|kernel32|ole32|oleaut32|rpcrt4|shlwapi"
    r"|user32|version|winmm|ws2_32)\.dll"
)
WINDOWS = {
    "sys_platform": "win32",
    "platform_system": "Windows",
    "os_name": "nt",
    "python_version": VERSION,
    "python_full_version": f"{VERSION}.0",
}


def wheels(wine):
    return list(distributions(path=[str(wine.folder / "python" / SITE)]))


def test_it_is_small_and_its_paths_are_short(wine):
    assert Path(os.environ["FLNET_BUNDLE"]).stat().st_size < 70_000_000
    longest = max(len(str(path.relative_to(wine.folder))) for path in wine.folder.rglob("*"))
    assert longest < 130  # half of what Explorer unpacks


def test_no_program_needs_a_library_that_windows_lacks(wine):
    programs = [path for path in wine.folder.rglob("*") if path.suffix in (".exe", ".dll", ".pyd")]
    needed = set()
    for path in programs:
        with pefile.PE(path, fast_load=True) as image:
            image.parse_data_directories([pefile.DIRECTORY_ENTRY["IMAGE_DIRECTORY_ENTRY_IMPORT"]])
            imports = getattr(image, "DIRECTORY_ENTRY_IMPORT", ())
            needed |= {entry.dll.decode().lower() for entry in imports}
    assert "vcruntime140.dll" in needed
    lacking = needed - {path.name.lower() for path in programs}
    assert {name for name in lacking if not SYSTEM.fullmatch(name)} == set()


def test_every_requirement_on_windows_is_met(wine):
    versions = {canonicalize_name(wheel.name): wheel.version for wheel in wheels(wine)}
    for wheel in wheels(wine):
        extras = ("can", "wireshark") if wheel.name == "flnet-analyzer" else ("",)
        for need in map(Requirement, wheel.requires or ()):
            if not need.marker or any(need.marker.evaluate(WINDOWS | {"extra": e}) for e in extras):
                assert versions[canonicalize_name(need.name)] in need.specifier, wheel.name


def test_every_part_has_its_licence(wine):
    listed = (wine.folder / "licences/README.txt").read_text("utf-8-sig")
    names = {wheel.name for wheel in wheels(wine)}
    for name in names | {"distlib", "python", "openssl", "vc14_runtime"}:
        line = re.search(rf"^{name} .*", listed, re.M)[0]
        assert line.endswith("*") or any((wine.folder / "licences" / name).iterdir())
    assert re.findall(r"^(\S+) .*: .*\*$", listed, re.M) == ["libsqlite", "pyshark"]


def test_the_manual_the_plugin_and_the_samples_are_there(wine):
    samples = [path.relative_to(ROOT) for path in ROOT.glob("captures/*")]
    for name in ("README.md", "README.ja.md", "LICENSE", "wireshark/flnet.lua", *samples):
        assert (wine.folder / name).read_bytes() == (ROOT / name).read_bytes()
    pages = [*wine.folder.glob("README*.html"), *wine.folder.glob("docs/*.html")]
    assert len(pages) > 20
    for page in pages:
        links = re.findall(r'(?:href|src)="(?!http)([^"#]*)#?([^"]*)"', page.read_text("utf-8"))
        for name, anchor in links:
            target = page.parent / unquote(name) if name else page
            assert target.exists(), (page.name, name)
            assert not anchor or f'id="{unquote(anchor)}"' in target.read_text("utf-8"), anchor
