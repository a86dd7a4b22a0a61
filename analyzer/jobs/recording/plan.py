"""What the user has asked of the flight recorder."""

from dataclasses import dataclass
from datetime import tzinfo
from pathlib import Path

from analyzer.jobs.recording.triggers import Triggers
from analyzer.model import ByteOrder
from analyzer.protocols.plans import AnyPlan
from analyzer.signals.tags import Tags


@dataclass(frozen=True)
class IncidentPlan:
    folder: Path
    triggers: Triggers
    before_ns: int
    after_ns: int
    budget_bytes: int | None = None
    may_delete: bool = False
    """Whether the oldest incidents give way to new ones."""
    zone: tzinfo | None = None
    resumes: bool = False
    """Whether the incidents of earlier runs count as this run's."""
    sheet: AnyPlan | None = None
    """That of `--plan`."""
    tags: Tags | None = None
    byte_order: ByteOrder = ByteOrder.LITTLE
    analyze_options: str = ""
    signals_options: str = ""
    """What these commands need to be told, to say of an incident's file what its report says."""
