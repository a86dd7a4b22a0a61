"""Explain FL-net and DeviceNet captures. The names in `__all__` are the public interface."""

from importlib import import_module
from typing import TYPE_CHECKING

from analyzer.version import __version__

if TYPE_CHECKING:
    from analyzer.devicenet.model.results import BusNode, BusReport
    from analyzer.findings.check.results import CheckReport, Result, Step
    from analyzer.findings.episodes import Downtime, Episode, EpisodeKind
    from analyzer.findings.finding import Finding, Place, Severity
    from analyzer.findings.results import (
        CaptureReport,
        Diagnosis,
        Durations,
        RotationSpan,
        Status,
        Story,
        Verdict,
    )
    from analyzer.flnet.bench.requests import Answer
    from analyzer.flnet.model.logs import CounterRise
    from analyzer.flnet.model.memory import Area, MemoryUpdate
    from analyzer.flnet.model.results import (
        Control,
        LogRise,
        MessageCounts,
        NetworkReport,
        NodeReport,
        ServiceTimes,
    )
    from analyzer.flnet.model.transactions import Message
    from analyzer.jobs.analysis import analyze
    from analyzer.jobs.bench.interface import Bench
    from analyzer.jobs.python_checks import Transaction, check, transactions
    from analyzer.model.errors import InputError
    from analyzer.protocols.results import Analysis

__all__ = [
    "Analysis",
    "Answer",
    "Area",
    "Bench",
    "BusNode",
    "BusReport",
    "CaptureReport",
    "CheckReport",
    "Control",
    "CounterRise",
    "Diagnosis",
    "Downtime",
    "Durations",
    "Episode",
    "EpisodeKind",
    "Finding",
    "InputError",
    "LogRise",
    "MemoryUpdate",
    "Message",
    "MessageCounts",
    "NetworkReport",
    "NodeReport",
    "Place",
    "Result",
    "RotationSpan",
    "ServiceTimes",
    "Severity",
    "Status",
    "Step",
    "Story",
    "Transaction",
    "Verdict",
    "__version__",
    "analyze",
    "check",
    "transactions",
]
_HOMES = (
    *("model.errors", "findings.episodes", "findings.finding", "findings.results"),
    *("flnet.model.logs", "flnet.model.memory", "flnet.model.results", "devicenet.model.results"),
    *("protocols.results", "jobs.analysis", "findings.check.results", "jobs.python_checks"),
    "jobs.bench.interface",
)

if not TYPE_CHECKING:  # or a misspelt name would pass a type checker

    def __getattr__(name: str) -> object:
        """On first use, so that the command can answer Ctrl-C before the engine is imported."""
        for home in _HOMES if name in __all__ else ():
            if hasattr(module := import_module(f"{__name__}.{home}"), name):
                return getattr(module, name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
