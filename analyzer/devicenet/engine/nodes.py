"""What is known of each address, and who the master is."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

from analyzer.findings.episodes import Episode


@dataclass(slots=True)
class Identity:
    vendor_id: int | None = None
    device_type: int | None = None
    product_code: int | None = None
    revision: str | None = None
    serial: int | None = None
    name: str | None = None


@dataclass(slots=True, eq=False)
class Node:
    number: int
    identity: Identity = field(default_factory=Identity)
    frames: int = 0
    heard_frame: int = 0
    """Its last frame, other than I/O; 0 if there is none."""
    is_online: bool = False
    master: int | None = None
    """Whose slave it is."""
    choice: int | None = None
    """The connections that are allocated, if the capture shows that."""
    fragmented_messages: int = 0
    """Explicit ones."""
    address_checks: int = 0
    outage: Episode | None = None


class Nodes(dict[int, Node]):
    def __init__(self, on_first_master: Callable[[int], None]) -> None:
        super().__init__()
        self._on_first_master = on_first_master
        self.masters: Counter[int] = Counter()
        """How often each has acted as one."""

    def __missing__(self, number: int) -> Node:
        node = self[number] = Node(number)
        return node

    def hear(self, number: int, frame: int) -> Node:
        node = self[number]
        node.frames += 1
        node.heard_frame = frame
        return node

    def note_master(self, number: int) -> None:
        is_first = not self.masters
        self.masters[number] += 1
        if is_first:
            self._on_first_master(number)

    @property
    def main_master(self) -> int | None:
        if len(self.masters) < 2:
            return next(iter(self.masters), None)
        slaves = Counter(node.master for node in self.values() if node.choice != 1)
        return max(self.masters, key=lambda each: (slaves[each], self.masters[each]))

    def master_of(self, slave: Node) -> int | None:
        """A poll does not name its master."""
        return self.main_master if slave.master is None else slave.master
