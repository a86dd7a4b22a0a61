"""Lists Wireshark's protocols, and its fields of those that our filters know in part.

`python -m tools.wireshark_names` renews the list from the installed tshark.
"""

import subprocess
import textwrap

from analyzer.filters.table import WIRESHARK_NAMES_FILE
from analyzer.protocols.fields import FILTER_FIELDS


def _column(report: str, kind: str = "") -> set[str]:
    command = ["tshark", "-G", report]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    return {line.split("\t")[2].lower() for line in lines if line.startswith(kind)}


def main() -> None:
    ours = {name.partition(".")[0] for name in FILTER_FIELDS if "." in name} - {"flnet"}
    fields = {name for name in _column("fields", "F\t") if name.partition(".")[0] in ours}
    names = " ".join(sorted((_column("protocols") | fields) - {"flnet"}))
    WIRESHARK_NAMES_FILE.write_text(textwrap.fill(names, 100, break_on_hyphens=False) + "\n")


if __name__ == "__main__":
    main()
