"""A device in words, so that the user can find it on the line."""

from analyzer.model import Text
from dissectors.devicenet.vendors import vendor_name


def describe_vendor(vendor_id: int) -> Text:
    if name := vendor_name(vendor_id):
        return Text("{name}", name=name)
    return Text("vendor {number}", number=vendor_id)


def describe_unit(vendor_id: int | None, serial: int | None) -> Text:
    parts = (
        None if vendor_id is None else describe_vendor(vendor_id),
        None if serial is None else Text("serial number {serial}", serial=f"0x{serial:08X}"),
    )
    return Text("{parts}", parts=tuple(filter(None, parts)))
