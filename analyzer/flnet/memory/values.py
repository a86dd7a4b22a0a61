"""What common memory held at one point of a capture."""

from analyzer.flnet.memory.image import MemoryImage
from analyzer.flnet.memory.selection import RingSelection, absolute_address, absolute_word
from analyzer.flnet.model.memory import Area, MemoryUpdate
from analyzer.flnet.model.results import NetworkReport
from analyzer.model import ByteOrder, Text
from analyzer.signals.readings import Reading
from analyzer.signals.selection import Selection
from analyzer.signals.values import Item, Value


def read_values(
    network: NetworkReport | None, selection: Selection, byte_order: ByteOrder
) -> list[Reading]:
    image = MemoryImage(byte_order)
    writers: dict[tuple[int, int], MemoryUpdate] = {}
    nodes = {node.node: node for node in network.nodes} if network else {}
    parts = {number: (node.area1, node.area2) for number, node in nodes.items()}
    for update in network.memory if network else ():
        image.apply(update)
        parts[update.node] = update.area1, update.area2
        for number, area in enumerate(parts[update.node], 1):
            writers |= {(number, word): update for word in range(area.address, area.end)}
    wanted = RingSelection(selection)
    items = [*wanted.items]
    for node, areas in sorted(parts.items()):
        items += wanted.whole_part(node, areas)

    def read(item: Item) -> Reading:
        word: int | None = item.address.word
        if item.address.node is not None:
            own = parts.get(item.address.node, (Area(), Area()))[item.address.area - 1]
            word = absolute_word(item, own)
        if word is None:
            caution = Text("not in a part that the node sent")
            return Reading(item, item.address, None, None, caution=caution)
        address = absolute_address(item, word)
        value, writer = image.read(item, word), writers.get((item.address.area, word))
        if writer is None:
            return Reading(item, address, value, None, caution=Text("never received"))
        owner = nodes[writer.node]
        part = (owner.area1, owner.area2)[item.address.area - 1]
        has_moved = not part.address <= word < part.end
        return Reading(
            item,
            address,
            value,
            writer,
            caution=_caution(value, writer, has_moved, owner.in_ring),
            is_owner_online=owner.in_ring,
            is_given_up=has_moved,
        )

    return [read(item) for item in {item.name: item for item in items}.values()]


def _caution(value: Value, writer: MemoryUpdate, has_moved: bool, in_ring: bool) -> Text | None:
    if value is None:
        return Text("not all in the capture")
    if has_moved:
        return Text("no longer sent: its owner has moved")
    validity = Text("valid") if writer.valid else Text("marked not valid")
    if not in_ring:
        return Text("{validity}, owner not in ring", validity=validity)
    return None if writer.valid else validity
