"""Answers one question, by the senders' IP ids: could frames be missing here?

Ids that follow each other prove that nothing is missing. A jump proves the opposite only for a
sender that counts strictly. Linux does not: after a pause it adds a random step, of up to one for
each tick of its kernel. On a fast ring that step is 0, until the ring waits for a watchdog.
"""

from collections.abc import Collection
from enum import Enum, auto
from math import ceil

from analyzer.findings.doubts import Doubt
from analyzer.findings.finding import Mark
from analyzer.flnet.engine.node.node import Node
from analyzer.flnet.engine.reporter import Reporter, Tracker
from analyzer.flnet.engine.rotations import ALMOST_A_ROTATION, Rotations
from analyzer.flnet.rules.doubts import Reason, doubt_of
from analyzer.model import MILLISECOND, Text

_TURNS_TO_SHOW_STYLE = 3
_TURNS_BESIDE_LINUX = 10
TURNS_AN_IDLE_JUMP = 30  # a strict sender may send something else now and then
_ALWAYS_SHOWS_LINUX = 25 * MILLISECOND  # over two ticks of the slowest kernel
_LONG_PAUSE = 2.5  # rotations
_MOST_OF = 0.6
_BEYOND_LINUX = 1.3  # ids a rotation
_ODD_TURNS = 1.5
_ENOUGH_TO_AGREE = 3
_ENOUGH_SENDERS = 2


class Missing(Enum):
    NOTHING = auto()
    FRAMES = auto()
    CANNOT_TELL = auto()


class Witness(Tracker):
    def __init__(self, report: Reporter, members: Collection[Node], rotations: Rotations) -> None:
        """`members` is kept up to date by its owner."""
        super().__init__(report)
        self._members = members
        self._rotations = rotations
        self._other_senders: dict[Node, int] = {}
        """Each one's count of frames at the pause that they are asked about."""
        self._still_needed = 0
        self._jumps: dict[Node, tuple[float, int]] = {}
        """The latest that prove nothing alone: how many turns each would be, and when."""
        self._has_loose_counter = False

    @staticmethod
    def missing(node: Node, since: int) -> Missing:
        """Of the frames that the node sent between that frame and its latest."""
        if node.ids.jumped_at > since:
            return Missing.FRAMES
        return Missing.CANNOT_TELL if node.ids.broken_at > since else Missing.NOTHING

    def judge(
        self,
        rule: str,
        node: Node,
        evidence: Text,
        since: int,
        *,
        unless: Doubt | None = None,
        others: tuple[int, ...] = (),
        is_sure: bool | None = None,
    ) -> None:
        """Report a fault that lost frames of the node would explain, or else report the loss.

        `unless` is the doubt that remains if its ids cannot tell. `is_sure` says whether other
        evidence rules out a loss; by default, ids that follow each other do.
        """
        missing = self.missing(node, since)
        if missing is Missing.FRAMES:
            self.report_loss(node)
            return
        is_whole = missing is Missing.NOTHING
        self._report(
            rule,
            node.number,
            evidence,
            doubt=None if is_whole else unless,
            others=others,
            rules_out_loss=is_whole if is_sure is None else is_sure,
        )

    def judge_turn(self, rule: str, node: Node, evidence: Text, since: int) -> None:
        """The same for a turn with too much in it, which may be two with a rotation lost."""
        length = self._clock.now - node.turn.granted_at + self._clock.resolution
        is_untimed = self._clock.last_estimate >= node.turn.first_frame
        if is_untimed or length > node.times.usual_hold + self._rotations.recent_shortest / 2:
            self.judge(rule, node, evidence, since, unless=doubt_of(Reason.TWO_TURNS))
        else:
            self.judge(rule, node, evidence, since, is_sure=True)

    def report_loss(self, node: Node, at: Mark | None = None) -> None:
        evidence = Text(
            "Node {node}'s IP id jumped by {count}, so it sent frames that are not in the capture.",
            node=node.number,
            count=node.ids.skipped + 1,
        )
        self._report.gap(evidence, at)

    def cross_check(self, pause: int, involved: Collection[Node]) -> None:
        """If the capture missed whole rotations, every strict sender's next id jumps."""
        if pause < ALMOST_A_ROTATION * self._rotations.recent_shortest:
            return
        self._other_senders = {
            node: node.frames
            for node in self._members
            if self._is_strict(node) and node.membership.is_active and node not in involved
        }
        self._still_needed = min(_ENOUGH_SENDERS, len(self._other_senders))

    def hear_jump(self, node: Node, skipped: int, is_due: bool) -> None:
        """`is_due` says that, but for its id, this is the very frame that was to come next."""
        ids = node.ids
        idle = node.recent[-1][1] - node.recent[-2][1] if len(node.recent) > 1 else 0
        rotation = self._rotations.recent_shortest
        turns_lost = _fits_lost_rotations(node, skipped, idle, rotation)
        fits = turns_lost or _fits_lost_turns(node, skipped)
        is_untimed = len(node.recent) > 1 and 0 < node.recent[-2][0] <= self._clock.last_estimate
        if rotation >= _ALWAYS_SHOWS_LINUX or not (is_untimed or idle > _LONG_PAUSE * rotation > 0):
            is_proof = self._is_strict(node)
        elif is_untimed:  # so we cannot tell how long it idled
            is_proof = False
        elif turns_lost and skipped < _most_for_linux(node, idle, rotation):
            is_proof = self._is_strict(node, least_turns=0) and self._others_agree(node, skipped)
        else:
            is_proof = fits and self._is_strict(node, least_turns=0)
        if is_due and node.membership.is_active and not (fits or is_untimed):
            ids.idle_jumps += 1
            self._has_loose_counter = True
        if not is_proof:
            return
        ids.jumped_at, ids.skipped = ids.broken_at, skipped
        if node.membership.missed and node.membership.is_member:
            self._explain_absence(node, skipped)
        elif self._others_confirm(node):
            self.report_loss(node)

    def ran_on_unseen(self, node: Node, since: int, quiet_for: int) -> bool:
        has_jumped = self.missing(node, since) is Missing.FRAMES
        return has_jumped and not self.sent_little(node.ids.skipped, quiet_for)

    def sent_little(self, ids_used: int | None, quiet_for: int) -> bool:
        """A ring that ran on unseen raises its ids far more than nodes that reissue in vain."""
        rotation = self._rotations.recent_shortest or quiet_for
        return ids_used is not None and 0 < 2 * ids_used * rotation < quiet_for

    def _is_strict(self, node: Node, least_turns: int = _TURNS_TO_SHOW_STYLE) -> bool:
        if self._has_loose_counter:  # nodes are often of a kind, and it may not have shown yet
            least_turns = _TURNS_BESIDE_LINUX
        least_turns = max(least_turns, TURNS_AN_IDLE_JUMP * node.ids.idle_jumps)
        return node.ids.rise and node.times.tokens >= least_turns

    def _others_agree(self, node: Node, skipped: int) -> bool:
        """Linux may add this much by chance, but lost rotations cost every sender the same."""
        turns, now = skipped / _frames_a_turn(node), self._clock.now
        self._jumps = {
            other: (lost, at)
            for other, (lost, at) in self._jumps.items()
            if abs(lost - turns) < _ODD_TURNS and now - at < 2 * self._rotations.recent_shortest
        }
        self._jumps[node] = turns, now
        counters = sum(self._is_strict(each, least_turns=0) for each in self._members)
        if len(self._jumps) == min(_ENOUGH_TO_AGREE, counters) > 1:
            node.ids.skipped = skipped
            self._other_senders = {}
            self.report_loss(node)
            return False  # it has been told
        return counters <= 1 and not self._has_loose_counter

    def _explain_absence(self, node: Node, skipped: int) -> None:
        """A loss that the ring waited out is the ring's, and casts no doubt on the capture."""
        is_own_turns = skipped < 2 * int(_frames_a_turn(node)) * node.membership.missed
        if node.membership.has_timed_out and (node.membership.surely_timed_out or is_own_turns):
            evidence = Text(
                "Its IP ids show that it did send, yet the next node waited for the watchdog. So "
                "the ring did not hear those frames either."
            )
            self._report("node.unheard", node.number, evidence)
        else:
            self.report_loss(node)

    def _others_confirm(self, jumper: Node) -> bool:
        """One jump beside a steady count means only that a node sent something else."""
        frames_before = self._other_senders.pop(jumper, None)
        if frames_before is None:
            return False
        is_contradicted = jumper.frames > frames_before + 1 or any(
            node.frames > frames for node, frames in self._other_senders.items()
        )
        self._still_needed -= 1
        if is_contradicted or not self._still_needed:
            self._other_senders = {}
        return not (is_contradicted or self._still_needed)


def _most_for_linux(node: Node, idle: int, rotation: int) -> float:
    """A kernel with ticks much shorter than a rotation would have shown its steps by now."""
    if node.times.tokens < _TURNS_BESIDE_LINUX:
        return idle / MILLISECOND
    return _BEYOND_LINUX * idle / rotation


def _frames_a_turn(node: Node) -> float:
    return max(1, (node.frames - 1) / max(1, node.times.tokens))


def _fits_lost_rotations(node: Node, skipped: int, idle: int, rotation: int) -> bool:
    turns = idle / rotation - 1 if rotation else 0
    return turns > ALMOST_A_ROTATION and skipped >= _MOST_OF * turns * _frames_a_turn(node)


def _fits_lost_turns(node: Node, skipped: int) -> bool:
    """Whether the jump is just what the turns that the ring waited for would have held."""
    if not (own := node.membership).has_timed_out:
        return False
    frames = _frames_a_turn(node)
    least = 1 if node.turn.is_open or own.cut_short else int(frames) * own.missed
    return least <= skipped <= (ceil(frames) + 1) * own.missed
