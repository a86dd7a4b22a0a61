"""What common memory held at one point of a capture."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from analyzer.flnet.memory.image import MemoryImage
from analyzer.flnet.memory.selection import Selection, absolute_word
from analyzer.flnet.model.memory import Area, MemoryUpdate
from analyzer.flnet.model.results import NetworkReport, RingAnalysis
from analyzer.model import ByteOrder, InputError, Text
from analyzer.model import Item as CaptureItem
from analyzer.model.networks import NetworkChoice
from analyzer.signals.values import Item, Location, Value


@dataclass(frozen=True, slots=True)
class Reading:
    item: Item
    word: int | None
    """Its absolute address; None for a relative one outside its node's part."""
    value: Value
    update: MemoryUpdate | None
    """The turn that last wrote it."""
    owner_in_ring: bool = True
    previous: Value = None
    """In a change, the value before; None when it is first seen."""
    is_given_up: bool = False
    """Its owner has moved to other words since, so nobody refreshes it."""

    @property
    def address(self) -> Location:
        own = self.item.address
        return own if self.word is None else replace(own, word=self.word, node=None)


def up_to_frame(items: Iterable[CaptureItem], frame: int | None) -> Iterator[CaptureItem]:
    if frame is None:
        yield from items
        return
    last = 0
    for item in items:
        if isinstance(item, list) and item[-1][0] >= frame:
            if not last and item[0][0] > frame:
                raise InputError(Text("frame {frame} lies before --from", frame=frame))
            yield [packet for packet in item if packet[0] <= frame]
            return
        last = item[-1][0] if isinstance(item, list) else last
        yield item
    raise InputError(Text("there is no frame {frame}: the last is {last}", frame=frame, last=last))


def one_network(analysis: RingAnalysis, choice: NetworkChoice) -> NetworkReport | None:
    choice.require_among(network.id for network in analysis.networks)
    chosen = [network for network in analysis.networks if choice.matches(network.id)]
    with_data = [network for network in chosen if network.memory]
    if len(with_data) > 1:
        ids = tuple(f"'{network.id}'" for network in with_data)
        raise InputError(
            Text("each network has its own memory: pick --network from {ids}", ids=ids)
        )
    return next(iter(with_data or chosen), None)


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
    items = [*selection.items]
    for node, areas in sorted(parts.items()):
        items += selection.whole_part(node, areas)

    def read(item: Item) -> Reading:
        word: int | None = item.address.word
        if item.address.node is not None:
            own = parts.get(item.address.node, (Area(), Area()))[item.address.area - 1]
            word = absolute_word(item, own)
        if word is None:
            return Reading(item, None, None, None, False)
        value, writer = image.read(item, word), writers.get((item.address.area, word))
        if writer is None:
            return Reading(item, word, value, None, False)
        owner = nodes[writer.node]
        part = (owner.area1, owner.area2)[item.address.area - 1]
        has_moved = not part.address <= word < part.end
        return Reading(item, word, value, writer, owner.in_ring, is_given_up=has_moved)

    return [read(item) for item in {item.name: item for item in items}.values()]
