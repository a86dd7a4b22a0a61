"""A sender's IP ids as a witness: did it send frames that the capture lacks?"""

from enum import Enum, auto

_ID_MASK = 0xFFFF
_LARGEST_JUMP = 0x7FFF
# Some stacks keep a counter for each destination, so a far-off unicast id is not a jump.
_SMALL_JUMP = 64


class Witness(Enum):
    NOTHING_MISSED = auto()
    FRAMES_MISSED = auto()
    CANNOT_TELL = auto()


class IpIds:
    """The hot path only moves `expected` on and counts `steady`; all else goes through `record`."""

    __slots__ = (
        "_broken_at",
        "_irregular",
        "_jumped_at",
        "_repeats",
        "expected",
        "missed",
        "steady",
    )

    def __init__(self) -> None:
        self.expected = -1
        self.steady = 0
        self.missed = 0
        """How many ids the last jump left out."""
        self._irregular = 0
        self._repeats = 0
        self._broken_at = 0
        self._jumped_at = 0

    @property
    def are_counted(self) -> bool:
        return self.steady > 0 and 2 * self.steady >= self._irregular

    @property
    def vary(self) -> bool:
        """Whether the sender has shown that it gives its packets different ids."""
        changes = self.steady + self._irregular - self._repeats
        return changes > 0 and 2 * changes >= self._repeats  # copies make as many repeats

    def record(self, ip_id: int, frame: int, unicast: bool) -> bool:
        """Returns whether this id shows that frames were missed."""
        known = self.expected >= 0
        skipped = (ip_id - self.expected) & _ID_MASK
        if known and unicast and skipped > _SMALL_JUMP:
            self._broken_at = frame
            return False
        self.expected = (ip_id + 1) & _ID_MASK
        if known and not skipped:
            self.steady += 1
            return False
        self._broken_at = frame
        # Before any step has shown how the sender counts, a small one is too unlikely for chance.
        is_first_step = not (self.steady or self._irregular) and skipped <= _SMALL_JUMP
        jumped = known and skipped <= _LARGEST_JUMP and (self.are_counted or is_first_step)
        self._irregular += known
        self._repeats += known and skipped == _ID_MASK
        if jumped:
            self._jumped_at, self.missed = frame, skipped
        return jumped

    def restart(self) -> None:
        """The sender may have started counting afresh."""
        self.expected = -1

    def since(self, frame: int) -> Witness:
        """What the ids of the sender's frames after `frame` say."""
        if self._jumped_at > frame:
            return Witness.FRAMES_MISSED
        return Witness.CANNOT_TELL if self._broken_at > frame else Witness.NOTHING_MISSED
