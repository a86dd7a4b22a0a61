"""The episodes of a capture, in the order of their start."""

from collections.abc import Callable, Collection, Iterable

from analyzer.findings.episodes import Episode
from analyzer.jobs.analysis import narrow, run_engine, warn_of_capture
from analyzer.model import Item, Text
from analyzer.model.networks import NetworkChoice
from analyzer.protocols.options import Options


def read_episodes(
    items: Iterable[Item],
    options: Options,
    choice: NetworkChoice,
    kinds: Collection[str],
    warn: Callable[[Text], None],
) -> list[Episode]:
    """Of these kinds, or of all if there are none."""
    analysis = narrow(run_engine(items, options), choice)
    warn_of_capture(analysis, warn, "capture.clock")
    return [each for each in analysis.episodes if not kinds or each.kind in kinds]
