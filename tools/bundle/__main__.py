import argparse
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from tools.bundle import launchers, licences, manual, runtime

ROOT = Path(__file__).parent.parent.parent
MAX_BYTES = 70_000_000
_SHIPPED = ("README.md", "README.ja.md", "LICENSE", "captures", "docs", "wireshark")


def build(folder: Path, scratch: Path) -> None:
    sources = runtime.fetch(scratch)
    runtime.assemble(sources, ROOT, folder / "python")
    launchers.write(sources.distlib, folder)
    licences.collect(sources, folder / "python", folder / "licences")
    for name in _SHIPPED:
        if (ROOT / name).is_dir():
            shutil.copytree(
                ROOT / name, folder / name, ignore=shutil.ignore_patterns("__py*", ".*")
            )
        else:
            shutil.copyfile(ROOT / name, folder / name)
    manual.render(folder)


def pack(folder: Path, path: Path) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for file in sorted(filter(Path.is_file, folder.rglob("*"))):
            archive.write(file, file.relative_to(folder.parent))


def main() -> int | str:
    parser = argparse.ArgumentParser("python -m tools.bundle", description="Build the Windows zip.")
    parser.add_argument("out", type=Path, metavar="OUT.zip")
    out: Path = parser.parse_args().out
    if out.suffix.lower() != ".zip" or out.is_dir():
        parser.error(f"{out} is not the name of a .zip file")
    if not shutil.which("micromamba"):
        return "micromamba is not on the PATH; it fetches Windows' Python from conda-forge"
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix="flnet-bundle-") as name:
            scratch = Path(name)
            build(scratch / "flnet", scratch)
            pack(scratch / "flnet", packed := scratch / "flnet.zip")
            if (size := packed.stat().st_size) >= MAX_BYTES:
                return f"the zip would have {size:,} bytes; it must stay under {MAX_BYTES:,}"
            shutil.move(packed, out)
    except (OSError, subprocess.CalledProcessError) as error:
        return f"the bundle was not built: {error}"
    print(f"{out}: {size / 1e6:.1f} MB")
    return 0


sys.exit(main())
