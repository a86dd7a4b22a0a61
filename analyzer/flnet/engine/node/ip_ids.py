"""How one sender numbers its IP packets. What that proves is for `witness` to say."""

ID_MASK = 0xFFFF
_LARGEST_JUMP = 0x7FFF
# Some stacks keep a counter for each destination, so a far-off unicast id is not a jump.
SMALL_JUMP = 64
SMALL_RISE = 2048  # Linux adds up to one for each millisecond of a pause


def precedes(ip_id: int, other: int) -> bool:
    """Whether the ids are so close that they show which packet was sent first."""
    return 0 < (other - ip_id) & ID_MASK <= SMALL_JUMP


def is_before(ip_id: int, other: int) -> bool:
    """The same over seconds, for a sender whose ids are known to rise."""
    return 0 < (other - ip_id) & ID_MASK < SMALL_RISE


class IpIds:
    """The hot path only moves `expected` on and counts `steady`; all else goes through `record`."""

    def __init__(self) -> None:
        self.expected = -1
        self.steady = 0
        self.broken_at = 0
        """The last frame whose id did not follow."""
        self.jumped_at = 0
        """The last frame whose id proved that others were missed."""
        self.skipped = 0
        """How many ids that jump left out."""
        self.idle_jumps = 0
        """Jumps where no frame of the ring can be missing."""
        self.counts_unicast_apart = False
        self._rises = self._falls = self._repeats = 0

    @property
    def rise(self) -> bool:
        """Whether they count up, by one or by small steps."""
        return self.steady + self._rises > self._falls + self._repeats

    @property
    def lead_of_rises(self) -> int:
        """Above 0 while they `rise`."""
        return self.steady + self._rises - self._falls - self._repeats

    @property
    def vary(self) -> bool:
        """Whether the sender has shown that it gives its packets different ids."""
        changes = self.steady + self._rises + self._falls
        return changes > 0 and 2 * changes >= self._repeats  # copies make as many repeats

    def lead(self, ip_id: int, unicast: bool) -> int | None:
        """How far ahead of the last id it lies, or behind it. None where that tells nothing."""
        if self.expected < 0 or not self.rise or (unicast and self.counts_unicast_apart):
            return None
        lead = (ip_id - self.expected + 1 + SMALL_JUMP) % (ID_MASK + 1) - SMALL_JUMP
        return lead if lead <= (SMALL_JUMP if unicast else SMALL_RISE) else None

    def record(self, ip_id: int, frame: int, unicast: bool) -> int:
        """Returns how many ids it jumped forward over."""
        known = self.expected >= 0
        skipped = (ip_id - self.expected) & ID_MASK
        if known and not skipped:
            self.expected = (ip_id + 1) & ID_MASK
            self.steady += 1
            return 0
        self.broken_at = frame
        if unicast and known and self.rise and (self.counts_unicast_apart or skipped > SMALL_JUMP):
            self.counts_unicast_apart |= SMALL_RISE < skipped < ID_MASK - SMALL_RISE
            return 0
        self.expected = (ip_id + 1) & ID_MASK
        if not known:
            return 0
        if skipped == ID_MASK:
            self._repeats += 1
        elif skipped < SMALL_RISE:
            self._rises += 1
        else:
            self._falls += 1
        return skipped if skipped <= _LARGEST_JUMP else 0

    def pass_over(self, last_id: int, steady: int, repeats: int, rises: int, falls: int) -> None:
        """So many ids of each kind went by in bulk."""
        self.expected = (last_id + 1) & ID_MASK
        self.steady += steady
        self._repeats += repeats
        self._rises += rises
        self._falls += falls

    def restart(self) -> None:
        """The sender may have started counting afresh."""
        self.expected = -1
