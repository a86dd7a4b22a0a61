"""What the slaves' I/O data held at one point of a capture."""

from analyzer.devicenet.memory.addresses import IoAddress
from analyzer.devicenet.memory.image import Part, PartKey, key_of, update_of, whole_part
from analyzer.devicenet.model.events import Direction
from analyzer.devicenet.model.results import BusNode, BusReport
from analyzer.model import ByteOrder, Text, counted
from analyzer.signals.readings import Reading
from analyzer.signals.selection import Selection
from analyzer.signals.values import Item


class BusMemory:
    def __init__(self, bus: BusReport | None, byte_order: ByteOrder) -> None:
        self._byte_order = byte_order
        self._nodes = {node.node: node for node in bus.nodes} if bus else {}
        self._parts = {
            (number, direction): Part(each for each in node.data if each.direction is direction)
            for number, node in self._nodes.items()
            for direction in Direction
        }

    def size(self, key: PartKey) -> int | None:
        if (node := self._nodes.get(key[0])) is None:
            return None
        size = node.input_size if key[1] is Direction.INPUT else node.output_size
        # A slave that is only strobed has a byte for its bit, whatever its size.
        return max(size or 0, received) if (received := len(self._parts[key])) else size

    def read_all(self, selection: Selection) -> list[Reading]:
        selection = selection.only(IoAddress)
        items = [*selection.items]
        for key in self._parts:
            items += whole_part(selection, key, self.size(key) or 0)
        return [self.read(item) for item in {item.name: item for item in items}.values()]

    def read(self, item: Item) -> Reading:
        key = key_of(item)
        part, size = self._parts.get(key, Part()), self.size(key)
        message = part.writer(item.address.word)
        if size is not None and item.address.word + item.words > size:
            has = counted(size, "{count} byte", "{count} bytes")
            caution = Text("past the end of the slave's {size}", size=has)
            return Reading(item, item.address, None, None, caution=caution)
        value = part.read(item, self._byte_order)
        if message is None or value is None:
            return Reading(item, item.address, None, None, caution=Text("never received"))
        slave = self._nodes[message.node]
        master = None if message.master is None else self._nodes.get(message.master)
        sender = slave if key[1] is Direction.INPUT else master
        is_idle = sender is not None and sender.state == "idle"
        return Reading(
            item,
            item.address,
            value,
            update_of(message, valid=not is_idle),
            caution=_caution(slave, master, is_idle),
            is_owner_online=(sender or slave).state != "out",
            is_given_up=slave.state == "no-io",
        )


def _caution(slave: BusNode, master: BusNode | None, is_idle: bool) -> Text | None:
    if slave.state == "out":
        return Text("the slave has timed out")
    if slave.state == "no-io" or (master and master.state == "out"):
        return Text("old: the slave is no longer scanned")
    return Text("old: its sender is idle") if is_idle else None
