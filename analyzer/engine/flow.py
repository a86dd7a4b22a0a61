"""Keeps a network's time, and notices when its turns stop or the clock breaks."""

from collections.abc import Callable

from analyzer.engine.clock import Clock
from analyzer.engine.ip_ids import Witness
from analyzer.engine.joins import Joins
from analyzer.engine.members import Members
from analyzer.engine.node import Node
from analyzer.engine.reporter import Reporter
from analyzer.engine.verdicts import report_unseen_frames
from analyzer.model.text import Text
from analyzer.model.units import SECOND, milliseconds
from dissectors.language import translatable

_WAS_SILENT = translatable(
    "No node took a turn for {quiet:,.0f} ms after frame {frame}; all watchdogs (TW) together are "
    "{limit:,.0f} ms."
)
_IS_SILENT = translatable(
    "No node has taken a turn since frame {frame}, for {quiet:,.0f} ms or more; all watchdogs (TW) "
    "together are {limit:,.0f} ms."
)


class Flow:
    def __init__(
        self,
        clock: Clock,
        report: Reporter,
        members: Members,
        joins: Joins,
        lose_track: Callable[[], None],
    ) -> None:
        self._clock = clock
        self._report = report
        self._members = members
        self._joins = joins
        self._lose_track = lose_track
        self.is_flowing = False
        """The last frame belonged to a turn."""
        self.is_silent = True
        self._last_turn = report.here()
        """Kept up to date only while not flowing."""

    def keep_time(self, number: int, time: int, in_turn: bool) -> int | None:
        """Move the clock. Returns the time since the last turn, or None if turns just go on."""
        was_flowing = self.is_flowing
        self._pause()
        if stepped_back := self._clock.move_to(number, time):
            evidence = Text("Time went back by {step:.3f} ms.", step=milliseconds(stepped_back))
            self._report("capture.clock", None, evidence)
            self._lose_track()
            self._joins.cancel_cold_start()
            self._last_turn = self._report.here()
        self._check_silence(self._clock.now, _WAS_SILENT)
        if was_flowing and in_turn and not self.is_silent:
            self.is_flowing = True
            return None
        return self._clock.now - self._last_turn.time

    def advance(self, time: int) -> None:
        self._pause()
        self._check_silence(time, _IS_SILENT)

    def resume(self, starter: Node, quiet_for: int, rotation: int) -> None:
        if self.is_silent and self._members.are_known:
            self._check_unseen_turns(starter, quiet_for, rotation or quiet_for)
        self.is_flowing, self.is_silent = True, False

    def start_afresh(self) -> None:
        self.is_flowing, self.is_silent = False, True

    def _pause(self) -> None:
        if self.is_flowing:
            self.is_flowing, self._last_turn = False, self._report.here()

    def _check_silence(self, time: int, template: str) -> None:
        quiet_for, patience = time - self._last_turn.time, self._members.patience
        # At the start, a step of the clock is the only step seen, and would pass for its tick.
        if self.is_silent or quiet_for <= patience + min(self._clock.resolution, SECOND):
            return
        self.is_silent = True
        if self._members.are_known and not self._joins.is_cold_start:
            evidence = Text(
                template,
                quiet=milliseconds(quiet_for),
                frame=self._last_turn.frame,
                limit=milliseconds(patience),
            )
            self._report("ring.silence", None, evidence, at=self._last_turn)
        self._lose_track()

    def _check_unseen_turns(self, node: Node, quiet_for: int, rotation: int) -> None:
        """A ring that ran on unseen raises its ids far more than nodes that reissue in vain."""
        has_jumped = node.ids.since(self._last_turn.frame) is Witness.FRAMES_MISSED
        if has_jumped and 2 * node.ids.missed * rotation >= quiet_for:
            report_unseen_frames(self._report, node, at=self._last_turn)
