"""What a conformance check finds of a bus's devices, beside their results."""

from dataclasses import dataclass

from analyzer.devicenet.model.results import BusNode
from analyzer.findings.check.results import Device

PROTOCOL = "DeviceNet"


@dataclass(frozen=True)
class BusDevice(Device):
    heard: BusNode | None
