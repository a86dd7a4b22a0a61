"""Runs a source of packets through the engine and the conformance checks."""

from collections.abc import Iterable

from analyzer.findings.finding import Occurrence
from analyzer.flnet.conformance.checker import Checker
from analyzer.jobs.analysis import run_engine
from analyzer.model import Item
from analyzer.protocols.options import Options
from analyzer.protocols.results import Analysis


def run_checks(items: Iterable[Item], options: Options) -> tuple[Analysis, Checker]:
    """The checker's `finish` takes the analysis, narrowed as the caller likes, to a verdict."""
    checker = Checker(options.listener_for(Occurrence))
    return run_engine(checker.watch(items), options.with_listeners(*checker.listeners)), checker
