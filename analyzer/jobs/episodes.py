"""The episodes of a capture, in the order of their start."""

from collections.abc import Callable, Collection, Iterable

from analyzer.findings.episodes import Episode
from analyzer.jobs.analysis import narrow, run_engine, warn_of_capture
from analyzer.model import InputError, Item, Text
from analyzer.model.listeners import Listener
from analyzer.model.networks import NetworkChoice
from analyzer.protocols.options import Options

MAX_EPISODES = 200_000


def read_episodes(
    items: Iterable[Item],
    options: Options,
    choice: NetworkChoice,
    kinds: Collection[str],
    warn: Callable[[Text], None],
) -> list[Episode]:
    """Of these kinds, or of all if there are none."""
    episodes: list[Episode] = []

    def keep(episode: Episode) -> None:
        is_wanted = choice.matches(episode.network) and (not kinds or episode.kind in kinds)
        if is_wanted and len(episodes) <= MAX_EPISODES:
            episodes.append(episode)

    analysis = narrow(run_engine(items, options.with_listeners(Listener(Episode, keep))), choice)
    if analysis.networks:  # an empty list would read as a ring without trouble
        lack = Text("only the events of DeviceNet are listed; for FL-net, use 'flnet analyze'")
        if not analysis.buses:
            raise InputError(lack)
        warn(lack)
    warn_of_capture(analysis, warn, "capture.clock")
    if len(episodes) > MAX_EPISODES:
        warn(Text("Only the first {limit:,} events are listed.", limit=MAX_EPISODES))
    standing = [each for each in episodes[:MAX_EPISODES] if not each.is_withdrawn]
    if not standing and analysis.buses:
        warn(Text("No events found."))
    return sorted(standing, key=lambda each: (each.start_ns, each.first_frame))
