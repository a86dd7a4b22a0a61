"""What the numbers in a field or an attribute mean, in English that can be translated later."""

from collections.abc import Callable, Iterable, Mapping

from dissectors.devicenet.vendors import vendor_name
from dissectors.language import translatable

Wording = Callable[[int], str]

CHOICES = {
    0x01: translatable("explicit"),
    0x02: translatable("poll"),
    0x04: translatable("strobe"),
    0x08: translatable("multicast poll"),
    0x10: translatable("COS"),
    0x20: translatable("cyclic"),
    0x40: translatable("no acks"),
}
BODY_FORMATS = {0: "8/8", 1: "8/16", 2: "16/16", 3: "16/8", 4: translatable("CIP path")}
GROUPS = {0: translatable("group 1"), 1: translatable("group 2"), 3: translatable("group 3")}
FRAGMENT_TYPES = {
    0: translatable("first"),
    1: translatable("middle"),
    2: translatable("last"),
    3: translatable("ack"),
}
ACK_STATUSES = {0: translatable("received"), 1: translatable("too much data")}
DIRECTIONS = {0: translatable("request"), 1: translatable("response")}
FAULT_FLAGS = {
    0x01: translatable("device fault"),
    0x02: translatable("user fault"),
    0x04: translatable("system fault"),
}
SHUTDOWN_CODES = {4: translatable("remote reset"), 5: translatable("internal fault")}
DEVICE_STATES = {
    0: translatable("nonexistent"),
    1: translatable("self-testing"),
    2: translatable("standby"),
    3: translatable("operational"),
    4: translatable("major recoverable fault"),
    5: translatable("major unrecoverable fault"),
}
IDENTITY_STATUS = {
    0x001: translatable("owned"),
    0x004: translatable("configured"),
    0x100: translatable("minor recoverable fault"),
    0x200: translatable("minor unrecoverable fault"),
    0x400: DEVICE_STATES[4],
    0x800: DEVICE_STATES[5],
}
CONNECTION_STATES = {
    0: DEVICE_STATES[0],
    1: translatable("configuring"),
    2: translatable("waiting for its identifier"),
    3: translatable("established"),
    4: translatable("timed out"),
    5: translatable("about to be deleted"),
}
CONNECTIONS = {
    1: CHOICES[0x01],
    2: CHOICES[0x02],
    3: CHOICES[0x04],
    4: translatable("COS or cyclic"),
    5: CHOICES[0x08],
}
"""By instance of the connection class."""
BIT_RATE_CODES = {0: "125 kbit/s", 1: "250 kbit/s", 2: "500 kbit/s"}
DEVICE_TYPES = {
    0x00: translatable("generic device"),
    0x02: translatable("AC drive"),
    0x03: translatable("motor overload relay"),
    0x04: translatable("limit switch"),
    0x05: translatable("proximity switch"),
    0x06: translatable("photoelectric sensor"),
    0x07: translatable("discrete I/O"),
    0x09: translatable("resolver"),
    0x0C: translatable("communications adapter"),
    0x0E: translatable("PLC"),
    0x10: translatable("position controller"),
    0x13: translatable("DC drive"),
    0x15: translatable("contactor"),
    0x16: translatable("motor starter"),
    0x17: translatable("soft start"),
    0x18: translatable("operator panel"),
    0x1A: translatable("mass flow controller"),
    0x1B: translatable("pneumatic valve"),
    0x1C: translatable("vacuum gauge"),
    0x22: translatable("encoder"),
    0x23: translatable("safety discrete I/O"),
    0x2B: translatable("generic device"),
}


def verbatim(text: str) -> str:
    """Text that `translate` leaves as it is, whatever it holds."""
    return translatable("{text}", text=text)


def joined(items: Iterable[str]) -> str:
    first, *rest = [item for item in items if item] or [""]
    if not rest:
        return verbatim(first)
    return translatable("{first}, {rest}", first=first, rest=joined(rest))


def labelled(label: str, value: str) -> str:
    return translatable("{label} {value}", label=label, value=value)


def with_meaning(value: str, meaning: str | None) -> str:
    if not meaning:
        return value
    return translatable("{value} ({meaning})", value=value, meaning=meaning)


def in_hex(digits: int) -> Wording:
    return lambda value: f"0x{value:0{digits}x}"


def named(names: Mapping[int, str], number: Wording = str) -> Wording:
    return lambda value: with_meaning(number(value), names.get(value))


def flag_names(names: Mapping[int, str], value: int) -> str:
    return joined(name for bit, name in names.items() if value & bit)


def flags(names: Mapping[int, str], digits: int = 2) -> Wording:
    return lambda value: with_meaning(in_hex(digits)(value), flag_names(names, value))


def as_vendor(vendor_id: int) -> str:
    return with_meaning(str(vendor_id), vendor_name(vendor_id))


def as_serial(serial: int) -> str:
    """Labels and tools print it either way."""
    return with_meaning(str(serial), f"0x{serial:08x}")


def nodes_in(bits: int) -> tuple[int, ...]:
    return tuple(node for node in range(bits.bit_length()) if bits >> node & 1)


def as_nodes(bits: int) -> str:
    return " ".join(map(str, nodes_in(bits))) or translatable("none")


def as_revision(value: int) -> str:
    return f"{value & 0xFF}.{value >> 8}"


def as_milliseconds(value: int) -> str:
    return f"{value} ms"


def as_byte_count(count: int) -> str:
    return translatable("{count} byte" if count == 1 else "{count} bytes", count=count)
