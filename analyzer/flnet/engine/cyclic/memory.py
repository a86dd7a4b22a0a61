"""Common memory as receivers hold it. The bytes are put together only when someone asks."""

from collections.abc import Iterable

from analyzer.flnet.engine.clock import Clock
from analyzer.flnet.engine.node.node import Node
from analyzer.flnet.engine.node.records import Layout
from analyzer.flnet.engine.options import RingOptions
from analyzer.flnet.engine.rotations import Rotations
from analyzer.flnet.model.memory import Area, MemoryUpdate, areas_of
from analyzer.model.listeners import Tap
from dissectors.flnet.header import Header
from dissectors.flnet.status import LKS_DATA_VALID

_MAX_FORMER_AREAS = 256


class CommonMemory:
    def __init__(
        self, network: str, clock: Clock, rotations: Rotations, options: RingOptions
    ) -> None:
        self._rotations, self._tap_for = rotations, options.tap_memory
        self._network = network
        self._clock = clock
        self._listener = options.listener_for(MemoryUpdate)
        self._wants = options.wants_memory
        self._former: dict[tuple[int, Area, Area], MemoryUpdate] = {}
        """The last words of areas that their owners have since given up."""

    def apply(self, node: Node, layout: Layout, packets: list[bytes]) -> None:
        if node.blocks.update is not None and _areas(node.blocks.update[0]) != _areas(layout):
            self._retire(node)
            node.blocks.layout = None
            node.blocks.ack_layouts.clear()
        node.blocks.update = layout, packets, self._clock.frame, self._clock.now
        if layout.is_watched or layout.tap:
            self.announce(node)

    def is_watched(self, node: Node, header: Header) -> bool:
        if self._listener is None:
            return False
        return self._wants is None or self._wants(self._network, node.number, *areas_of(header))

    def tap(self, node: Node, header: Header) -> Tap | None:
        tap_for = self._tap_for
        return tap_for(self._network, node.number, *areas_of(header)) if tap_for else None

    def announce(self, node: Node) -> None:
        assert node.blocks.update is not None
        layout, packets, frame, time = node.blocks.update
        if layout.tap:
            layout.tap((frame, time, self._rotations.wraps, layout.data(packets)))
        if layout.is_watched:
            self.tell(node)

    def tell(self, node: Node) -> None:
        if self._listener and (update := self._decode(node)):
            self._listener(update)

    def contents(self, nodes: Iterable[Node]) -> tuple[MemoryUpdate, ...]:
        updates = [*self._former.values(), *filter(None, map(self._decode, nodes))]
        return tuple(sorted(updates, key=lambda update: update.frame))

    def _retire(self, node: Node) -> None:
        if update := self._decode(node):
            key = update.node, update.area1, update.area2
            self._former.pop(key, None)
            self._former[key] = update
            if len(self._former) > _MAX_FORMER_AREAS:
                del self._former[next(iter(self._former))]

    def _decode(self, node: Node) -> MemoryUpdate | None:
        if node.blocks.update is None:
            return None
        layout, packets, frame, time = node.blocks.update
        last = layout.shapes[-1]
        if not last.declared:
            return None
        area1, area2 = _areas(layout)
        valid = bool(last.header.lks & LKS_DATA_VALID)
        data = layout.data(packets)
        return MemoryUpdate(self._network, node.number, frame, time, area1, area2, valid, data)


def _areas(layout: Layout) -> tuple[Area, Area]:
    return areas_of(layout.shapes[-1].header)
