"""What a scan list says."""

from collections.abc import Mapping
from dataclasses import dataclass

from analyzer.devicenet.model.events import Direction

MAC_IDS = range(64)


@dataclass(frozen=True)
class PlannedSlave:
    """None is what the list does not say. Sizes are in bytes, as the master sees them."""

    node: int
    line: int
    name: str | None = None
    input_size: int | None = None
    output_size: int | None = None
    vendor_id: int | None = None
    vendor: str | None = None
    """As written, where the list has a name in place of an id."""
    product_code: int | None = None
    connection: str | None = None
    """`poll` or `strobe`. Only a dump has this and the offsets."""
    input_offset: int | None = None
    """From the top of the master's I/O table."""
    output_offset: int | None = None

    @property
    def has_io(self) -> bool:
        """A node without I/O is listed but not scanned, so it may well be silent."""
        return self.connection is not None or (self.input_size, self.output_size) != (0, 0)

    def size(self, direction: Direction) -> int | None:
        return self.input_size if direction is Direction.INPUT else self.output_size


@dataclass(frozen=True)
class ScanList:
    file: str
    nodes: Mapping[int, PlannedSlave]
    """In the order of the file. A sheet may have the master among them, unmarked."""
    ignored_columns: tuple[str, ...] = ()
    master: int | None = None
    covered: range = MAC_IDS
    """A dump that ends early says nothing of the later addresses."""
    master_name: str | None = None

    @property
    def names(self) -> dict[int, str]:
        names = {number: node.name for number, node in self.nodes.items() if node.name}
        if self.master is not None and self.master_name:
            names[self.master] = self.master_name
        return names

    @property
    def sizes(self) -> dict[tuple[int, Direction], int]:
        return {
            (number, direction): size
            for number, node in self.nodes.items()
            for direction in Direction
            if (size := node.size(direction)) is not None
        }
