"""What an analysis says of a bus. These types are public: add to them, but rename nothing."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

from analyzer.devicenet.model.events import IoData
from analyzer.findings.results import Durations, Outcome, RotationSpan
from dissectors.devicenet.identifiers import Usage


@dataclass(frozen=True)
class BusNode:
    """A DeviceNet node. What the capture does not tell is None."""

    node: int
    role: str
    """`master`, `slave`, or `other` for one that was heard but is in no scan."""
    state: str
    """`online`; `out` after a timeout; `idle` while it sends idle data; `no-io` if it exchanges
    no I/O at the end."""
    vendor_id: int | None
    vendor: str | None
    device_type: int | None
    product_code: int | None
    revision: str | None
    serial: int | None
    name: str | None
    connections: tuple[str, ...]
    """Of `poll`, `cos`, `strobe` and `multicast`."""
    input_size: int | None
    """In bytes, as the master sees it, over all its connections."""
    output_size: int | None
    sizes_are_stated: bool
    """The slave told them to the master. Otherwise they are those of its I/O messages."""
    epr_ms: int | None
    frames: int
    """That it sent."""
    address_checks: int
    """The requests that it sent."""
    io_messages: int
    """That it sent, whole."""
    fragmented_messages: int
    """That it sent, I/O or explicit."""
    polls: int
    """The polls and strobes that were sent to it."""
    missed: int
    """Those that it did not answer, outages included."""
    response: Durations
    """From a poll or a strobe to the answer."""
    data: tuple[IoData, ...]
    """Private: the last whole message of each connection and direction."""


@dataclass(frozen=True)
class BusReport:
    """A DeviceNet bus."""

    id: str
    frames: int
    master: int | None
    """With several masters, the one with the most slaves."""
    scan: Durations
    """From one poll of a slave to its next."""
    scan_series: tuple[RotationSpan, ...]
    nodes: tuple[BusNode, ...]
    unanswered: tuple[int, ...]
    """The addresses that a master asked or polled, and that were never heard."""
    bitrate: int | None
    """In bit/s, if the user gave it or a node reported it."""
    bits_per_second: float | None
    """The mean, with an estimate of the stuff bits."""
    load: float | None
    """The mean share of the bit rate, from 0 to 1."""
    peak_load: float | None
    """That of the busiest second."""
    error_frames: int
    requests: int
    """Explicit ones."""
    answered: int
    last_frame: int
    usage: Mapping[int, Usage]
    """Private: by CAN identifier, for the decoder."""


class BusOutcome(Outcome, Protocol):
    """The part of an analysis that DeviceNet's views read."""

    @property
    def buses(self) -> tuple[BusReport, ...]: ...
