"""Runs a source of packets through the engine and the conformance checks."""

from collections.abc import Iterable, Iterator

from analyzer.flnet.conformance.checker import Checker
from analyzer.flnet.engine.options import Options
from analyzer.flnet.model.results import Analysis
from analyzer.jobs.analysis import run_engine
from analyzer.jobs.listeners import with_listeners
from analyzer.model.packets import Item


def run_checks(items: Iterable[Item], options: Options) -> tuple[Analysis, Checker]:
    """The checker's `finish` takes the analysis, narrowed as the caller likes, to a verdict."""
    checker = Checker(options.on_occurrence)

    def watched() -> Iterator[Item]:
        for item in items:
            checker.before_feeding(item)
            yield item

    listening = with_listeners(
        options,
        on_transaction=checker.on_transaction,
        on_settings=checker.on_settings,
        on_fresh_start=checker.on_fresh_start,
        on_occurrence=checker.on_occurrence,
    )
    return run_engine(watched(), listening), checker
