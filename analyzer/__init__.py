"""Explain FL-net captures. The names in `__all__` are the public interface."""

from analyzer.jobs.analysis import analyze
from analyzer.model.errors import InputError
from analyzer.model.findings import Finding, Place, Severity
from analyzer.model.memory import Area, MemoryUpdate
from analyzer.model.results import (
    Analysis,
    CaptureReport,
    Diagnosis,
    Durations,
    MessageCounts,
    NetworkReport,
    NodeReport,
    RotationSpan,
    Story,
    Verdict,
)
from analyzer.version import __version__

__all__ = [
    "Analysis",
    "Area",
    "CaptureReport",
    "Diagnosis",
    "Durations",
    "Finding",
    "InputError",
    "MemoryUpdate",
    "MessageCounts",
    "NetworkReport",
    "NodeReport",
    "Place",
    "RotationSpan",
    "Severity",
    "Story",
    "Verdict",
    "__version__",
    "analyze",
]
