"""`dnet.drift`: scans that have grown, and whose responses did."""

from collections.abc import Callable, Sequence

from analyzer.devicenet.engine.links import Link
from analyzer.devicenet.engine.reporter import Reporter
from analyzer.devicenet.engine.scans import Scans
from analyzer.findings.drift import Change, Drift, Growth, Tally, are_few, mainly_grown, with_end
from analyzer.findings.finding import Mark
from analyzer.model import MILLISECOND, Moment, Text, milliseconds

_STAMPING = MILLISECOND  # adapters stamp a few frames at a time
_MUCH_OF_GROWTH = 1 / 2


class ScanDrift(Drift[Link]):
    def __init__(self, report: Reporter, scans: Scans, links: Sequence[Link]) -> None:
        super().__init__()
        self._report, self._scans, self._links = report, scans, links
        self._missed = 0

    def check_members(self) -> None:
        """A master rests for another time while its PLC is stopped, and waits for each miss."""
        scanned = [
            link for link in self._links if link.is_scanned and link.is_running and not link.silence
        ]
        self.regroup(tuple((link, link.is_out, link.output.is_idle) for link in scanned))
        missed, self._missed = self._missed, sum(link.missed for link in self._links)
        if missed != self._missed:
            self.start_over()

    def describe(self, growth: Growth[Link]) -> tuple[Text, tuple[int, ...]]:
        """The evidence, and the slaves behind it."""
        before, after = growth.before, growth.after
        changes = [
            Change(link.slave.number, before.parts[link], after.parts[link])
            for link in self._links
            if link in before.parts and link in after.parts
        ]
        grown = mainly_grown(changes, _MUCH_OF_GROWTH * (after.cycle - before.cycle))
        cause = Text("Responses grew: {nodes}.", nodes=tuple(each.describe() for each in grown))
        if not grown or not are_few(grown, len(changes)):
            grown = []
            cause = Text("No single slave explains it: look at the PLC's scan and the bus load.")
        evidence = Text(
            "With the same slaves, a scan grew from {before:.1f} ms at {first} to {after:.1f} ms "
            "at {last}. {cause}",
            before=milliseconds(before.cycle),
            first=Moment(before.at.time),
            after=milliseconds(after.cycle),
            last=Moment(after.at.time),
            cause=cause,
        )
        return with_end(evidence, growth), tuple(each.node for each in grown)

    def _here(self) -> Mark:
        return Mark(self._scans.last_frame, self._scans.last_command)

    def _resolution(self) -> int:
        return _STAMPING

    def _tallies(self) -> Callable[[], dict[Link, Tally]]:
        return {link: link.response_tally for link in self._links if link.is_scanned}.copy

    def _is_load(self, growth: Growth[Link]) -> bool:
        return False

    def _tell(self, growth: Growth[Link]) -> None:
        evidence, nodes = self.describe(growth)
        self._report("dnet.drift", None, evidence, growth.since, None, nodes)
