"""One notation over both protocols' addresses."""

from analyzer.devicenet.memory import addresses as bus_addresses
from analyzer.flnet.memory import addresses as ring_addresses
from analyzer.signals.addresses import Location


def parse_ends(text: str) -> tuple[Location, Location]:
    if bus_addresses.is_io_address(text):
        return bus_addresses.parse_ends(text)
    return ring_addresses.parse_ends(text)
