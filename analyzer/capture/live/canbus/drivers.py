"""Opens a CAN adapter with its driver. Only the capture process may call it."""

import logging
import sys
from collections.abc import Callable

from analyzer.capture.live.canbus.naming import CanAdapter, Driver, cannot_open
from analyzer.capture.live.sniffer import Sniffer
from analyzer.model import InputError, Text


def open_can(adapter: CanAdapter) -> Sniffer:
    assert "scapy" not in sys.modules, "python-can's licence does not go with Scapy's"
    logging.disable()  # an unplugged adapter is tried again and again, for weeks
    try:
        import can

        driver = _driver_for(adapter.driver)
    except ImportError:
        raise InputError(
            Text(
                "CAN adapters need python-can 4.6 or later, and pyserial: run "
                "'{python} -m pip install -U python-can pyserial'",
                python=sys.executable,
            )
        ) from None
    try:
        return driver(adapter)
    except (can.CanError, OSError, ValueError, NotImplementedError) as error:
        raise cannot_open(adapter, " ".join(str(error).split())[:300]) from None


def _driver_for(driver: Driver) -> Callable[[CanAdapter], Sniffer]:
    if driver is Driver.PEAK:
        from analyzer.capture.live.canbus.peak import Peak

        return Peak
    if driver is Driver.KVASER:
        from analyzer.capture.live.canbus.kvaser import Kvaser

        return Kvaser
    if driver is Driver.VECTOR:
        from analyzer.capture.live.canbus.vector import Vector

        return Vector
    if driver is Driver.SLCAN:
        from analyzer.capture.live.canbus.slcan import Slcan

        return Slcan
    from analyzer.capture.live.canbus.socketcan import SocketCan

    return SocketCan
