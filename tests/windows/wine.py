"""The Windows bundle, unpacked under wine. Use it only inside a network namespace."""

import os
import subprocess
import zipfile
from contextlib import contextmanager
from pathlib import Path

FOLDER = "ツール 箱 (1)"


class Wine:
    def __init__(self, bundle, scratch):
        self.drive = scratch / "prefix/drive_c"
        self.folder = self.drive / FOLDER / "flnet"
        self._locales = scratch / "locales"
        kept = {name: os.environ[name] for name in ("PATH", "TERM") if name in os.environ}
        self._environment = kept | {
            "HOME": str(scratch),
            "WINEPREFIX": str(self.drive.parent),
            "TZ": "UTC",
            "WINEDEBUG": "-all",
            # Without its debugger, a crash ends the program instead of waiting.
            "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe,winedbg.exe=",
            "LOCPATH": str(self._locales),
        }
        self._locales.mkdir()
        for name in ("en_US", "ja_JP"):
            target = self._locales / f"{name}.UTF-8"
            subprocess.run(["localedef", "-i", name, "-f", "UTF-8", target], check=True)
        self.drive.parent.mkdir()
        self._server("--persistent")
        # The services that it starts would hold a pipe open for ever.
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "cwd": scratch}
        for command in (("wineboot", "--init"), ("winecfg", "-v", "win10")):
            assert self.start(*command, **quiet).wait() == 0
        with zipfile.ZipFile(bundle) as archive:
            archive.extractall(self.folder.parent)

    def environment(self, japanese=False):
        return self._environment | {"LC_ALL": "ja_JP.UTF-8" if japanese else "en_US.UTF-8"}

    def start(self, *command, japanese=False, env=None, **options):
        """What is not written to a console comes in the system's code page."""
        text = {"encoding": "cp932" if japanese else "cp1252", "errors": "replace"}
        pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        return subprocess.Popen(
            ["wine", *map(str, command)],
            env=self.environment(japanese) | (env or {}),
            **{"cwd": self.folder, **pipes, **text, **options},
        )

    def run(self, *command, **options):
        with self.start(*command, **options) as process:
            try:
                out, err = process.communicate(timeout=180)
            finally:
                process.kill()
        return subprocess.CompletedProcess(command, process.returncode, out, err)

    def close(self):
        self._server("--kill")
        self._server("--wait")

    def _server(self, option):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        subprocess.run(["wineserver", option], env=self.environment(), check=False, **quiet)


@contextmanager
def unpacked(bundle, scratch):
    wine = Wine(Path(bundle), Path(scratch))
    try:
        yield wine
    finally:
        wine.close()
