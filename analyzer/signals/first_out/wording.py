"""Why a change is a suspect, and what limits the answer."""

from analyzer.findings.episode_words import describe_time
from analyzer.model import Text, counted
from analyzer.signals.first_out.habits import NumberHabit, Timing
from analyzer.signals.first_out.probes import Probe
from analyzer.signals.first_out.results import Oddity
from analyzer.signals.values import Kind

NEVER = Text("not seen in normal running")
OUT_OF_CYCLE = Text("not at its usual point of the cycle")
LONGER = Text("in normal running it only bounces")
LONGER_EVENT = Text("longer than any that stopped nothing")


def rare(count: int) -> Text:
    return counted(
        count, "seen only once in normal running", "seen only {count} times in normal running"
    )


def harmless(count: int) -> Text:
    return counted(count, "seen once without a stop", "seen {count:,} times without a stop")


def with_stops(stops: int, total: int, count: int) -> Text:
    return Text(
        "before {stops} of {total} stops; {rest}", stops=stops, total=total, rest=harmless(count)
    )


def departure(oddity: Oddity, probe: Probe, habit: NumberHabit) -> Text:
    if oddity is Oddity.NEW_VALUE or probe.item.kind is Kind.TEXT:
        return Text("a value not seen in normal running")
    if oddity is Oddity.JUMP:
        return Text("a larger step than in normal running")
    # A column of BCD is read through its item, and so is scaled already.
    scale = float(probe.item.scale or 1) if probe.item.kind is not Kind.BCD else 1
    low, high = sorted((habit.lowest * scale, habit.highest * scale))
    return Text("normally {low:.7g} to {high:.7g}", low=low, high=high)


def stall(dwell: Timing) -> Text:
    return Text("it normally changes within {time}", time=describe_time(dwell.most))


def cut_off(seen: int) -> Text:
    return Text(
        "Only the last {time} before this stop could be looked at. The cause may be earlier.",
        time=describe_time(max(0, seen)),
    )


def soon_again(ran: int) -> Text:
    return Text(
        "The stop before had ended only {time} earlier. Its changes are left out.",
        time=describe_time(ran),
    )


def unheard(node: int, time: int) -> Text:
    return Text(
        "The capture has no data from node {node} for {time} before this stop. "
        "A short pulse could be hidden there.",
        node=node,
        time=describe_time(time),
    )
