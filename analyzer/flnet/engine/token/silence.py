"""Keeps a network's time, and notices when its turns stop."""

from collections.abc import Callable

from analyzer.findings.episodes import EpisodeKind
from analyzer.findings.finding import Mark
from analyzer.flnet.engine.evidence.witness import Missing, Witness
from analyzer.flnet.engine.intake.arrivals import Arrival
from analyzer.flnet.engine.membership.joins import Joins
from analyzer.flnet.engine.membership.members import Members
from analyzer.flnet.engine.node.node import Node
from analyzer.flnet.engine.reporter import Reporter, Tracker
from analyzer.model import SECOND, Text, milliseconds, translatable
from dissectors.flnet.codes import Kind

_WAS_SILENT = translatable(
    "No node took a turn for {quiet:,.0f} ms after frame {frame}; all watchdogs (TW) together are "
    "{limit:,.0f} ms."
)
_IS_SILENT = translatable(
    "No node has taken a turn since frame {frame}, for {quiet:,.0f} ms or more; all watchdogs (TW) "
    "together are {limit:,.0f} ms."
)


class SilenceWatch(Tracker):
    def __init__(
        self,
        report: Reporter,
        members: Members,
        joins: Joins,
        witness: Witness,
        lose_track: Callable[[], None],
    ) -> None:
        super().__init__(report)
        self._members = members
        self._joins = joins
        self._witness = witness
        self._lose_track = lose_track
        self.is_flowing = False
        """The last frame belonged to a turn."""
        self.is_silent = True
        self._last_turn = report.here()
        """Kept up to date only while not flowing."""

    def keep_time(self, frame: Arrival) -> int | None:
        """Move the clock. Returns the time since the last turn, or None if turns just go on."""
        was_flowing, clock = self.is_flowing, self._clock
        is_prompt = frame.time - clock.now <= self._members.silence_limit
        if was_flowing and is_prompt and frame.shape.in_turn and not self.is_silent:
            clock.move_to(frame.packet[0], frame.time)
            return None
        self._pause()
        self._clock.move_to(frame.packet[0], frame.time)
        self._check_silence(self._clock.now, _WAS_SILENT, frame)
        if was_flowing and frame.shape.in_turn and not self.is_silent:
            self.is_flowing = True
            return None
        return self._clock.now - self._last_turn.time

    def advance(self, time: int) -> None:
        self._pause()
        self._check_silence(time, _IS_SILENT)

    def set_clock(self, at: Mark) -> None:
        """The clock was set, so no time across this point can be judged."""
        self._pause()
        self._report.set_clock(at.time)
        self._clock.frame, self._clock.now = self._last_turn = at
        self._joins.cancel_cold_start()

    def resume(self, starter: Node, quiet_for: int) -> bool:
        """Returns whether the members may have lost each other in a silence."""
        was_silent, since = self.is_silent and self._members.are_known, self._last_turn
        if was_silent and self._witness.ran_on_unseen(starter, since.frame, quiet_for):
            self._witness.report_loss(starter, at=since)
        self.is_flowing, self.is_silent = True, False
        self._report.end(EpisodeKind.SILENCE, None)
        self._report.end(EpisodeKind.COLD_START, None)
        # Had the silence been real, the starter would have tried to reissue the token in it.
        return was_silent and self._witness.missing(starter, since.frame) is not Missing.NOTHING

    def start_afresh(self) -> None:
        self.is_flowing, self.is_silent = False, True

    def _pause(self) -> None:
        if self.is_flowing:
            self.is_flowing, self._last_turn = False, self._report.here()

    def _check_silence(self, time: int, template: str, ender: Arrival | None = None) -> None:
        quiet_for, silence_limit = time - self._last_turn.time, self._members.silence_limit
        # At the start, a step of the clock is the only step seen, and would pass for its tick.
        if self.is_silent or quiet_for <= silence_limit + min(self._clock.resolution, SECOND):
            return
        self.is_silent = True
        if self._members.are_known and not self._joins.is_cold_start:
            evidence = Text(
                template,
                quiet=milliseconds(quiet_for),
                frame=self._last_turn.frame,
                limit=milliseconds(silence_limit),
            )
            is_sure = ender is not None and (
                ender.shape.kind is Kind.TRIGGER or self._witness.sent_little(ender.lead, quiet_for)
            )
            self._report("ring.silence", None, evidence, at=self._last_turn, rules_out_loss=is_sure)
        self._lose_track()
        self._members.absences.end_all(self._last_turn)
