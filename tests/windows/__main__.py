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

# What takes long, and does nothing that depends on the system.
_ARITHMETIC = (
    *("engine/test_bulk.py", "engine/test_against_simulator.py", "engine/test_after_effects.py"),
    *("engine/intake", "engine/token", "simulator/test_random_scenarios.py", "bench/test_steps.py"),
)
SLICES = {
    "en": [
        *(f"--ignore=tests/analyzer/flnet/{each}" for each in _ARITHMETIC),
        *("--ignore=tests/fuzz", "--ignore=tests/analyzer/tui/test_views.py", "tests"),
    ],
    # Where the language or the code page can matter.
    "ja": [
        *(f"tests/analyzer/{each}" for each in ("cli", "model", "report", "sheets", "signals")),
        *("tests/analyzer/test_japanese.py", "tests/analyzer/tui/test_in_japanese.py"),
        *("tests/analyzer/capture/can_logs", "tests/analyzer/jobs/recording", "tests/released"),
    ],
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
