"""One notation over both protocols' addresses."""

import re

from analyzer.devicenet.memory import addresses as bus_addresses
from analyzer.devicenet.memory import plc_addresses
from analyzer.flnet.memory import addresses as ring_addresses
from analyzer.model import Text
from analyzer.signals.addresses import Location, bad_address


def parse_ends(text: str) -> tuple[Location, Location]:
    if bus_addresses.is_io_address(text):
        return bus_addresses.parse_ends(text)
    if re.match("[0-7]{6}|コ", text) and plc_addresses.is_plc_address(text):
        raise bad_address(text, Text("only 'flnet memory --io-table' reads a PLC's own addresses"))
    return ring_addresses.parse_ends(text)


def parse_ends_in_table(text: str) -> tuple[Location, Location]:
    """Where an I/O table is laid out, a plain number is an address in the PLC."""
    return (
        plc_addresses.parse_ends(text) if plc_addresses.is_plc_address(text) else parse_ends(text)
    )
