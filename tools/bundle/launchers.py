"""What a user starts. Each finds Python by its own place, so the folder may lie anywhere."""

import io
import zipfile
from pathlib import Path

_INTERPRETER = b"#!<launcher_dir>\\python\\python.exe\n"
_PROGRAMS = {
    "flnet.exe": ("analyzer.__main__", "run", ""),
    # A batch file would take a dropped name apart at & or ^.
    "open-report.exe": ("analyzer.cli.dropped", "open_report", "sys.argv[1:]"),
}
_SCRIPT = """\
import sys
from {0} import {1}
if __name__ == "__main__":
    sys.exit({1}({2}))
"""
# pushd, unlike cd, also takes a network share.
_PROMPT = """\
@echo off
set "PATH=%~dp0;%PATH%"
pushd "%~dp0"
flnet.exe --help
cmd /k
"""


def write(distlib: Path, folder: Path) -> None:
    """distlib's launcher runs the zip that is appended to it, as pip's commands do."""
    launcher = (distlib / "distlib/t64.exe").read_bytes()
    for name, entry in _PROGRAMS.items():
        script = io.BytesIO()
        with zipfile.ZipFile(script, "w") as archive:
            archive.writestr("__main__.py", _SCRIPT.format(*entry))
        (folder / name).write_bytes(launcher + _INTERPRETER + script.getvalue())
    (folder / "flnet-prompt.cmd").write_text(_PROMPT, newline="\r\n")
