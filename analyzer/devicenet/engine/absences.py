"""Single frames that are missing. Did the node not send them, or did the capture lose them?"""

from collections import Counter
from collections.abc import Callable

from analyzer.devicenet.rules.doubts import FIRM_AFTER, Reason
from analyzer.model import Packet, Text

_MISSED, _FRAGMENT = "dnet.missed", "dnet.fragment"
_MANY, _TIMES_THE_REST = 8, 3
_RUNNING_DESPITE_LOSSES = 5  # a long and lossy capture loses one fragment three times running


class Absences:
    def __init__(
        self,
        report: Callable[[str, int | None, Text, Packet, Reason | None], None],
        report_gap: Callable[[Text, Packet], None],
        rule_out_loss: Callable[[str, int | None], None],
    ) -> None:
        self._report, self._report_gap, self._rule_out_loss = report, report_gap, rule_out_loss
        self.losses = 0
        """How often the capture was seen to lose frames."""
        self._misses: Counter[int] = Counter()
        self._waits: Counter[int] = Counter()
        self._flaws: Counter[int | None] = Counter()
        self._last_flaws: dict[int | None, Text] = {}
        self._has_varied_flaws = False

    def add_misses(
        self, slave: int, evidence: Text, polls: list[Packet], waits: int
    ) -> list[Reason | None]:
        """For `waits` of them the master held up its scan, so it had no answer either.

        Returns the doubt of each.
        """
        reasons: list[Reason | None] = []
        self._waits[slave] += waits
        for poll in polls:
            self._misses[slave] += 1
            is_rare = self._misses[slave] < FIRM_AFTER and not waits
            reasons.append(Reason.RARE if is_rare else None)
            self._report(_MISSED, slave, evidence, poll, reasons[-1])
        # A capture loses polls as often as answers, and every slave's alike.
        own = self._misses[slave]
        rest = self.losses + self._flaws.total() + self._misses.total() - own
        enough = _RUNNING_DESPITE_LOSSES if self.losses else FIRM_AFTER
        if self._waits[slave] >= enough or own >= _MANY + _TIMES_THE_REST * rest:
            self._rule_out_loss(_MISSED, slave)
        elif own < FIRM_AFTER and not waits:
            self._check_scatter(polls[0])
        return reasons

    def add_flaw(self, sender: int | None, evidence: Text, at: Packet, running: int = 1) -> None:
        """So many messages `running` lacked the same fragment."""
        self._flaws[sender] += 1
        is_rare = self._flaws[sender] < FIRM_AFTER
        self._report(_FRAGMENT, sender, evidence, at, Reason.RARE if is_rare else None)
        self._has_varied_flaws |= self._last_flaws.get(sender, evidence) != evidence
        self._last_flaws[sender] = evidence
        if running >= (_RUNNING_DESPITE_LOSSES if self.losses else FIRM_AFTER):
            self._rule_out_loss(_FRAGMENT, sender)
        elif self._flaws[sender] < _MANY:
            self._check_scatter(at)

    def withdraw_misses(self, slave: int) -> None:
        del self._misses[slave], self._waits[slave]

    def name_master(self, master: int) -> None:
        self._flaws[master] += self._flaws.pop(None, 0)
        self._flaws = +self._flaws

    def _check_scatter(self, at: Packet) -> None:
        """A sender's fault repeats itself, and CAN sends again what noise has damaged. Only the
        capture loses now this fragment, now that, and other nodes' frames too."""
        lone = {n for n, count in self._misses.items() if count < FIRM_AFTER and not self._waits[n]}
        nodes = len({*lone, *self._flaws})
        if self._flaws and nodes >= (2 if self._has_varied_flaws or lone else FIRM_AFTER):
            self._report_gap(Text("Single frames of several nodes are missing."), at)
