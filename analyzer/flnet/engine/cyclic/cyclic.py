"""Puts each node's blocks together, and applies them all at once or not at all.

Receivers apply the data when the last block arrives, so we do too. A bad run is judged only when
the token ends the turn.
"""

from collections import Counter
from collections.abc import Callable

from analyzer.flnet.engine.cyclic import blocks
from analyzer.flnet.engine.cyclic.blocks import BlockFault
from analyzer.flnet.engine.cyclic.memory import CommonMemory
from analyzer.flnet.engine.evidence.witness import Missing
from analyzer.flnet.engine.node.node import BoundShape, Node
from analyzer.flnet.engine.node.records import Layout
from analyzer.flnet.engine.reporter import Reporter, Tracker
from analyzer.flnet.engine.token.ring import Ring
from analyzer.flnet.model.shapes import Shape
from analyzer.flnet.rules.doubts import Reason, doubt_of
from analyzer.model import Text
from dissectors.flnet.acks import MAX_ACKS, Ack, decode_acks, find_acks, is_ack_list_size

_MAX_BLOCKS = 256  # CBN is one byte
_MISSES_OF_A_HABIT = 3


class Cyclic(Tracker):
    def __init__(
        self,
        report: Reporter,
        ring: Ring,
        memory: CommonMemory,
        on_acks: Callable[[Node, tuple[Ack, ...]], None],
    ) -> None:
        super().__init__(report)
        self._ring = ring
        self._memory = memory
        self._on_acks = on_acks
        self._incomplete: Counter[Node] = Counter()
        self._judged: dict[Node, tuple[list[Shape], BlockFault | None]] = {}

    def add_block(self, node: Node, shape: BoundShape, packet: bytes) -> None:
        turn, usual = node.turn, node.blocks.layout
        shapes = turn.shapes
        shapes.append(shape)
        turn.packets.append(packet)
        if usual is not None and shapes == usual.shapes and not turn.spoiled:
            turn.layout = usual
            node.blocks.update = usual, turn.packets, self._clock.frame, self._clock.now
            if usual.is_watched or usual.tap:
                self._memory.announce(node)
        elif turn.layout is not None:
            self._add_after_whole(node, shape, packet)
        elif len(shapes) > _MAX_BLOCKS:
            del shapes[-1], turn.packets[-1]
        elif shape.closes_blocks and not self._repeat_ack_turn(node, packet):
            self._assemble(node)

    def end_unwhole_turn(self, node: Node, token: BoundShape) -> Layout | None:
        """Returns the layout, if the blocks make a whole after all."""
        turn = node.turn
        if turn.spoiled:
            return None
        if turn.shapes:
            fault = self._fault_in(node)
            if fault is None:
                self._assemble(node)
                return turn.layout
            self._salvage_acks(node)
        elif token.declared and not node.settings.flags_overlap:
            fault = blocks.missing_blocks(token.declared)
        else:
            return None
        self._judge(node, fault)
        return None

    @staticmethod
    def change_layout(node: Node, layout: Layout | None) -> bool:
        """A turn ends with other blocks than the last. Returns whether its token mode changed."""
        own = node.blocks
        own.count_turns(node.times.tokens, node.activities)
        own.last_layout, own.last_layout_since = layout, node.times.tokens
        if layout is None or layout.mode == own.mode:
            return False
        own.mode = layout.mode
        return True

    @staticmethod
    def acks_in(last: Shape, layout: Layout | None, packet: bytes) -> tuple[Ack, ...] | None:
        """If they lie where this layout has them. Without one, they fill a separate token."""
        if layout is None:
            return decode_acks(last.data(packet))
        if layout.skip:
            start = last.end - last.data_size
            is_whole = len(packet) >= start + layout.skip
            return decode_acks(packet[start : start + layout.skip]) if is_whole else None
        found = find_acks(last.data(packet), blocks.surplus_of(layout.shapes))
        return found.acks if found and not found.before_data and len(packet) >= last.end else None

    def _fault_in(self, node: Node) -> BlockFault | None:
        """A faulty node repeats itself, so the last answer is kept."""
        shapes, fault = self._judged.get(node, (None, None))
        if shapes != node.turn.shapes:
            fault = blocks.find_fault(node.turn.shapes)
            self._judged[node] = list(node.turn.shapes), fault
        return fault

    def _add_after_whole(self, node: Node, shape: BoundShape, packet: bytes) -> None:
        turn = node.turn
        acks = self.acks_in(shape, None, packet) if shape.is_token else None
        if acks is None:
            turn.layout = None
        else:  # a separate token that carries the ACKs itself
            self._on_acks(node, acks)

    def _repeat_ack_turn(self, node: Node, packet: bytes) -> bool:
        """A shortcut for a busy node: the same blocks as in an earlier turn with ACKs."""
        turn = node.turn
        layout = node.blocks.ack_layouts.get(turn.shapes[-1])
        if layout is None or turn.shapes != layout.shapes or turn.spoiled:
            return False
        if (acks := self.acks_in(turn.shapes[-1], layout, packet)) is None:
            return False
        self._on_acks(node, acks)
        turn.layout = layout
        node.blocks.update = layout, turn.packets, self._clock.frame, self._clock.now
        if layout.is_watched or layout.tap:
            self._memory.announce(node)
        return True

    def _assemble(self, node: Node) -> None:
        turn = node.turn
        shapes = list(turn.shapes)
        if turn.spoiled or self._fault_in(node) is not None:
            return
        own, is_from_zero = node.blocks, blocks.counts_from_zero(shapes)
        if is_from_zero and not own.counts_from_zero:
            evidence = Text("Its first block has the number 0.")
            self._report("cyclic.numbering", node.number, evidence)
        own.counts_from_zero = is_from_zero
        mode, surplus = blocks.mode_of(shapes), blocks.surplus_of(shapes)
        is_watched = self._memory.is_watched(node, shapes[-1].header)
        tap = self._memory.tap(node, shapes[-1].header)
        turn.layout = Layout(shapes, mode, is_watched, tap)
        if surplus and (skip := self._place_surplus(node, surplus)) != 0:
            if skip is None:
                return
            turn.layout = Layout(shapes, mode, is_watched, tap, skip)
        self._memory.apply(node, turn.layout, turn.packets)
        if not surplus:
            node.blocks.layout = turn.layout
        else:
            if len(node.blocks.ack_layouts) >= MAX_ACKS:
                node.blocks.ack_layouts.clear()
            node.blocks.ack_layouts[shapes[-1]] = turn.layout

    def _place_surplus(self, node: Node, surplus: int) -> int | None:
        """How many bytes precede the last block's data, or None if we cannot tell."""
        shapes, packet = node.turn.shapes, node.turn.packets[-1]
        last = shapes[-1]
        is_cut = len(packet) < last.end
        found = find_acks(last.data(packet).ljust(last.data_size, b"\xff"), surplus)
        if found is not None:
            if not is_cut or (found.before_data and len(last.data(packet)) >= surplus):
                self._on_acks(node, found.acks)
            return surplus if found.before_data else 0
        if is_ack_list_size(surplus):
            if not is_cut:
                self._note_surplus(node, surplus)
            return None
        self._note_surplus(node, surplus)
        return 0 if blocks.is_only_padded(shapes) else None

    def _note_surplus(self, node: Node, surplus: int) -> None:
        evidence = Text(
            "The turn held {surplus} bytes more than its areas, and they do not read as ACKs.",
            surplus=surplus,
        )
        self._report("cyclic.surplus", node.number, evidence)

    def _salvage_acks(self, node: Node) -> None:
        """The last block's ACKs still count when an earlier block is missing."""
        usual, last = node.blocks.layout, node.turn.shapes[-1]
        if usual is not None and last.header.cbn == usual.shapes[-1].header.cbn:
            surplus = last.data_size - usual.shapes[-1].data_size
            if found := find_acks(last.data(node.turn.packets[-1]), surplus):
                self._on_acks(node, found.acks)

    def _judge(self, node: Node, fault: BlockFault) -> None:
        turn = node.turn
        if not fault.loss_could_explain:
            self._report(fault.rule, node.number, fault.evidence)
        elif turn.judged:
            # What went missing before a first block, such as a unicast message, is not a block.
            starts_well = bool(turn.shapes) and turn.shapes[0].header.cbn == 1
            since = turn.first_frame if starts_well and not turn.messages else turn.granted_frame
            if fault.rule == "cyclic.incomplete":
                self._judge_missing_block(node, fault, since)
            else:
                self._ring.witness.judge_turn(fault.rule, node, fault.evidence, since)

    def _judge_missing_block(self, node: Node, fault: BlockFault, since: int) -> None:
        self._incomplete[node] += self._ring.witness.missing(node, since) is Missing.NOTHING
        # One missing block beside a counted drop is too likely that drop, whatever the ids say.
        is_sure = None if self._incomplete[node] >= _MISSES_OF_A_HABIT else False
        doubt = doubt_of(Reason.UNSEEN_BLOCK)
        self._ring.witness.judge(
            fault.rule, node, fault.evidence, since, unless=doubt, is_sure=is_sure
        )
