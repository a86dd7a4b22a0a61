"""Explain FL-net captures. The names in `__all__` are the public interface."""

from analyzer.jobs.analysis import analyze
from analyzer.model.errors import InputError
from analyzer.model.findings import Finding, Place, Severity
from analyzer.model.logs import CounterRise
from analyzer.model.memory import Area, MemoryUpdate
from analyzer.model.results import (
    Analysis,
    CaptureReport,
    Control,
    Diagnosis,
    Durations,
    LogRise,
    MessageCounts,
    NetworkReport,
    NodeReport,
    RotationSpan,
    ServiceTimes,
    Story,
    Verdict,
)
from analyzer.version import __version__

__all__ = [
    "Analysis",
    "Area",
    "CaptureReport",
    "Control",
    "CounterRise",
    "Diagnosis",
    "Durations",
    "Finding",
    "InputError",
    "LogRise",
    "MemoryUpdate",
    "MessageCounts",
    "NetworkReport",
    "NodeReport",
    "Place",
    "RotationSpan",
    "ServiceTimes",
    "Severity",
    "Story",
    "Verdict",
    "__version__",
    "analyze",
]
