"""`python -m tools.vendors` renews the names of DeviceNet's vendors from the installed tshark."""

import subprocess

from dissectors.devicenet.vendors import VENDORS_FILE

_HEADING = "# ODVA's vendor ids and names, from `tshark -G values`. Made by tools/vendors.py.\n"
_PREFIX = "V\tdevicenet.dup_mac_id.vendor\t"


def main() -> None:
    command = ["tshark", "-G", "values"]
    report = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout
    rows = (line.split("\t")[2:] for line in report.splitlines() if line.startswith(_PREFIX))
    lines = [f"{int(code, 0)}\t{name.strip()}\n" for code, name in rows if name != "Reserved"]
    VENDORS_FILE.write_text(_HEADING + "".join(lines), "utf-8", newline="\n")


if __name__ == "__main__":
    main()
