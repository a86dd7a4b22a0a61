"""Which CAN adapter a name such as `can0` or `slcan:COM3` stands for."""

import re
import sys
import unicodedata
from collections.abc import Container
from enum import StrEnum
from typing import NamedTuple

from analyzer.capture.live.canbus.links import can_links
from analyzer.model import InputError, Text


class Driver(StrEnum):
    """By python-can's names."""

    SOCKETCAN = "socketcan"
    PEAK = "pcan"
    KVASER = "kvaser"
    VECTOR = "vector"
    SLCAN = "slcan"


class CanAdapter(NamedTuple):
    name: str
    driver: Driver
    channel: str
    bitrate: int | None
    """None only for a SocketCAN link that does not tell."""
    may_ack: bool = False
    """The user accepts an adapter that is not known to be listen-only."""


EXAMPLES = {
    Driver.PEAK: "pcan:PCAN_USBBUS1",
    Driver.KVASER: "kvaser:0",
    Driver.VECTOR: "vector:0",
    Driver.SLCAN: "slcan:COM3" if sys.platform == "win32" else "slcan:/dev/ttyACM0",
    Driver.SOCKETCAN: "can0",
}
_CHANNELS = {
    Driver.PEAK: r"PCAN_[A-Z]+BUS[0-9]+",
    Driver.KVASER: r"[0-9]{1,3}",
    Driver.VECTOR: r"[0-9]{1,3}",
    Driver.SLCAN: r"(?!.*://)[^@]+(@[1-9][0-9]{3,7})?",  # pyserial would follow a URL
    Driver.SOCKETCAN: r".+",
}
_DRIVERS = {driver.value: driver for driver in Driver} | {"peak": Driver.PEAK}
_SERIAL_PORT = re.compile(r"(?i:COM[0-9]+)|/dev/(tty(ACM|USB|S|\.)|cu\.|serial/).+")


def names_can_adapter(name: str) -> bool:
    return _split(name, can_links())[0] is not None


def find_can_adapter(name: str, bitrate: int | None, may_ack: bool) -> CanAdapter | None:
    """None if the name is not a CAN adapter's. Nothing is opened."""
    links = can_links()
    typed = unicodedata.normalize("NFKC", name)
    if _SERIAL_PORT.fullmatch(typed):
        raise InputError(
            Text("{name} is a serial port: for a CAN adapter, give -i slcan:{name}", name=typed)
        )
    driver, channel = _split(name, links)
    if driver is None:
        return None
    channel = channel.upper() if driver is Driver.PEAK else channel
    if not re.fullmatch(_CHANNELS[driver], channel):
        raise InputError(
            Text(
                "'{name}' names no channel: write it like {example}",
                name=name,
                example=EXAMPLES[driver],
            )
        )
    if driver is Driver.SOCKETCAN:
        if channel not in links:
            raise no_such_link(channel)
        return CanAdapter(channel, driver, channel, bitrate or links[channel].bitrate, may_ack)
    if bitrate is None:
        raise InputError(
            Text(
                "{name} needs the bus's --bitrate: 125k, 250k or 500k. Read it from the master's "
                "switches or settings",
                name=name,
            )
        )
    return CanAdapter(f"{driver}:{channel}", driver, channel, bitrate, may_ack)


def _split(name: str, links: Container[str]) -> tuple[Driver | None, str]:
    if name in links:
        return Driver.SOCKETCAN, name
    prefix, _, channel = unicodedata.normalize("NFKC", name).partition(":")
    return _DRIVERS.get(prefix.lower()), channel


def usb_serial_ports() -> dict[str, str]:
    """With their descriptions. None is opened, since it could be a PLC's."""
    try:
        from serial.tools.list_ports import comports  # type: ignore[import-untyped]
    except (ImportError, AttributeError):  # the second: the system lacks a function that it binds
        return {}
    return {port.device: port.description for port in sorted(comports()) if port.vid}


def no_such_link(name: str) -> InputError:
    return InputError(
        Text("there is no SocketCAN link '{name}'; 'flnet interfaces' lists them", name=name)
    )


def cannot_open(adapter: CanAdapter, cause: Text | str) -> InputError:
    return InputError(Text("cannot open {name}: {cause}", name=adapter.name, cause=cause))


def no_library(adapter: CanAdapter, library: str) -> InputError:
    return cannot_open(
        adapter, Text("install {library}, from the adapter's maker", library=library)
    )
