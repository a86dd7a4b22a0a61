"""The bundle's `python` folder: Windows' CPython, flnet and its libraries, compiled."""

import os
import shutil
import subprocess
import zipfile
from pathlib import Path
from typing import NamedTuple

VERSION = "3.13"  # the first whose clocks on Windows are finer than 16 ms
SITE = "Lib/site-packages"
FOR_WINDOWS = ("--platform", "win_amd64", "--python-version", VERSION, "--only-binary=:all:")
_STEM = f"python{VERSION.replace('.', '')}"
_REQUIREMENTS = (
    "colorama",  # pip reads "only on Windows" by the system that it runs on
    # We ship what we test, and later releases call functions that wine 8 lacks.
    "numpy==2.2.1",
    "scapy==2.6.1",
)
_BESIDE_PYTHON = (
    *("python.exe", "python3.dll", f"{_STEM}.dll", "zlib.dll"),
    *("vcruntime140.dll", "vcruntime140_1.dll"),
)
_BESIDE_MODULES = (
    *("ffi-*", "libbz2", "libcrypto-*", "libexpat", "liblzma", "libmpdec-*", "libssl-*"),
    "sqlite3",
)
# `platform` does without _wmi, whose queries can hang, and end the process under wine.
_UNUSED_MODULES = ("_tkinter*", "_wmi*", "*test*", "xx*", "*.ico", "*.pdb")
_UNUSED_LIBRARY = (
    *("site-packages", "test", "__pycache__"),
    *("ensurepip", "idlelib", "tkinter", "turtle*", "venv"),
)
_UNUSED_IN_SITE = (
    *("bin", "share", "numpy/**/tests", "*.dist-info/direct_url.json"),
    *(f"**/*.{suffix}" for suffix in ("c", "h", "lib", "pxd", "pxi", "pyi", "pyx")),
)
_SELDOM_IMPORTED = "scapy.contrib|pygments.lexers|numpy.(f2py|distutils)"


class Sources(NamedTuple):
    windows: Path
    """A conda environment for Windows."""
    host_python: tuple[str | Path, ...]
    """Runs the same version on this computer, to resolve and compile for that one."""
    distlib: Path


def fetch(scratch: Path) -> Sources:
    mamba = ("micromamba", "--root-prefix", scratch / "mamba")
    create = (*mamba, "create", "-qy", "--override-channels", "-c", "conda-forge")
    _run(*create, "-p", scratch / "windows", "--platform", "win-64", f"python={VERSION}")
    _run(*create, "-p", scratch / "host", f"python={VERSION}", "pip")
    python = (*mamba, "run", "-p", scratch / "host", "python")
    sources = Sources(scratch / "windows", python, scratch / "distlib")
    _install(sources, sources.distlib, "distlib")
    return sources


def assemble(sources: Sources, project: Path, folder: Path) -> None:
    windows = sources.windows
    shutil.copytree(
        windows / "DLLs", folder / "DLLs", ignore=shutil.ignore_patterns(*_UNUSED_MODULES)
    )
    for name in _BESIDE_PYTHON:
        shutil.copyfile(windows / name, folder / name)
    for pattern in _BESIDE_MODULES:
        for library in (windows / "Library/bin").glob(f"{pattern}.dll"):
            shutil.copyfile(library, folder / "DLLs" / library.name)
    _zip_standard_library(sources, folder / f"{_STEM}.zip")
    site = folder / SITE
    _install(sources, site, f"{project.resolve()}[can,wireshark]", *_REQUIREMENTS)
    for pattern in _UNUSED_IN_SITE:
        for path in list(site.glob(pattern)):
            shutil.rmtree(path) if path.is_dir() else path.unlink()
    _compile(sources, site, "-x", _SELDOM_IMPORTED)
    # With this file, Python ignores the registry, the environment and any other installation.
    (folder / f"{_STEM}._pth").write_text(f"{_STEM}.zip\nDLLs\n{SITE}\n", newline="\r\n")


def download_source(sources: Sources, name: str, version: str) -> Path:
    folder = sources.windows.with_name(f"source-{name}")
    pip = (*sources.host_python, "-m", "pip", "download", "-qq", "--no-deps")
    _run(*pip, "--no-binary", name, "--dest", folder, f"{name}=={version}")
    return next(folder.iterdir())


def _zip_standard_library(sources: Sources, path: Path) -> None:
    """As one file, because Explorer unpacks small ones slowly."""
    library = sources.windows / "compiled"
    shutil.copytree(
        sources.windows / "Lib", library, ignore=shutil.ignore_patterns(*_UNUSED_LIBRARY)
    )
    _compile(sources, library, "-b")
    with zipfile.ZipFile(path, "w") as archive:
        for module in sorted(library.rglob("*.pyc")):
            archive.write(module, module.relative_to(library))


def _install(sources: Sources, target: Path, *requirements: str) -> None:
    pip = (*sources.host_python, "-m", "pip", "install", "-qq", "--no-compile")
    _run(*pip, *FOR_WINDOWS, "--target", target, *requirements)


def _compile(sources: Sources, folder: Path, *options: str) -> None:
    """The folder may be read-only on the laptop, and unpacking changes the files' times."""
    compiler = (*sources.host_python, "-W", "ignore", "-m", "compileall", "-q", "-j0")
    _run(*compiler, "--invalidation-mode", "unchecked-hash", "-s", folder, *options, folder)


def _run(*command: str | Path) -> None:
    """Without this computer's Python settings, which could send the results elsewhere."""
    environment = {name: value for name, value in os.environ.items() if name[:6] != "PYTHON"}
    subprocess.run(command, env=environment, check=True)
