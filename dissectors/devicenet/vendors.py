"""The names of ODVA's vendor ids, as Wireshark lists them. `tools/vendors.py` renews the file."""

from functools import cache
from pathlib import Path

VENDORS_FILE = Path(__file__).with_name("vendors.tsv")


@cache
def vendor_names() -> dict[int, str]:
    lines = VENDORS_FILE.read_text("utf-8").splitlines()
    rows = (line.split("\t") for line in lines if not line.startswith("#"))
    return {int(vendor_id): name for vendor_id, name in rows}


def vendor_name(vendor_id: int) -> str | None:
    return vendor_names().get(vendor_id)
