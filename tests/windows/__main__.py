"""Runs tests with the bundle's Python: `python -m tests.windows BUNDLE.zip en|ja [ARGUMENTS]`.

The arguments are pytest's. Without any, it runs that language's slice.
"""

import subprocess
import sys
import tempfile

from tests.namespaces import ip, own_network
from tests.paths import ROOT
from tests.windows.wine import unpacked
from tools.bundle.runtime import FOR_WINDOWS

# These take long, and do little that depends on the system.
_SLOW = (
    *(f"flnet/engine/{each}" for each in ("test_bulk.py", "test_against_simulator.py")),
    *(f"flnet/engine/{each}" for each in ("test_after_effects.py", "intake", "token")),
    *("flnet/simulator", "flnet/bench", "flnet/conformance/test_breaches.py", "flnet/scrub"),
    *(f"tui/test_{each}.py" for each in ("views", "devicenet", "events")),
    "cli/test_in_bulk.py",
)
# The language or the code page can matter to these.
_JAPANESE = (
    *("model", "report", "sheets", "signals", "capture/can_logs", "jobs/recording"),
    *("test_japanese.py", "tui/test_in_japanese.py"),
)
_BOTH = tuple(f"cli/test_{each}.py" for each in ("analyze", "capture", "memory", "shells"))
SLICES = {
    "en": [
        *(f"--ignore=tests/analyzer/{each}" for each in (*_SLOW, *_JAPANESE)),
        *("--ignore=tests/fuzz", "--ignore=tests/tools", "tests"),
    ],
    "ja": [*(f"tests/analyzer/{each}" for each in (*_JAPANESE, *_BOTH)), "tests/released"],
}


def main(bundle, language, *arguments):
    with tempfile.TemporaryDirectory(prefix="flnet-wine-") as scratch:
        tools = f"{scratch}/tools"
        pip = sys.executable, "-m", "pip", "install", "-qq", "--no-compile", *FOR_WINDOWS
        subprocess.run([*pip, "--target", tools, "babel", "hypothesis", "pytest"], check=True)
        with own_network(sys.exit), unpacked(bundle, scratch) as wine:
            ip("link set lo up")
            # The checkout comes first, in the processes that tests start too.
            paths = next(wine.folder.glob("python/*._pth"))
            paths.write_text(f"Z:{ROOT}\n{paths.read_text()}Z:{tools}\n")
            pytest = "python/python.exe", "-m", "pytest", "-q", "-p", "no:cacheprovider"
            process = wine.start(
                wine.folder / pytest[0],
                *pytest[1:],
                *(arguments or SLICES[language]),
                japanese=language == "ja",
                cwd=ROOT,
                stderr=subprocess.STDOUT,
            )
            with process:
                for line in process.stdout:
                    print(line, end="", flush=True)
            return process.returncode


sys.exit(main(*sys.argv[1:]))
