"""What a protocol adds to the report of a check."""

from collections.abc import Iterable, Sequence
from datetime import tzinfo
from typing import NamedTuple, Protocol

from analyzer.findings.check.results import Device
from analyzer.findings.finding import Finding
from analyzer.model import Text
from analyzer.report.analysis_json import Json
from analyzer.report.html.blocks import Block, Card


class Section(NamedTuple):
    """A table about the devices of one network. Without rows, only the remarks are shown."""

    title: Text
    headers: Sequence[Text]
    rows: Sequence[Sequence[Text | str]]
    remarks: Sequence[Text]
    numeric: Sequence[int] = ()
    """The columns that hold numbers."""


class CheckView(Protocol):
    """It is handed the devices of every protocol, and adds nothing to those of another."""

    title: Text
    notice: Text

    def frames_read(self) -> Text: ...
    def sections(self, devices: Sequence[Device]) -> Iterable[Section]: ...
    def device_json(self, device: Device) -> Json: ...
    def illustrate(self, card: Card, finding: Finding) -> Card: ...
    def figures(
        self, network: str | None, marked: Sequence[Finding], zone: tzinfo | None
    ) -> Iterable[Block]: ...
