"""What a node's whole turns show: the token's shape, the blocks' numbers, and the ACKs."""

from collections.abc import Iterable
from typing import NamedTuple

from analyzer.flnet.conformance.unconfirmed.facts import MAX_SIGHTINGS, Notes, describe_control
from analyzer.flnet.conformance.unconfirmed.headers import TO_ALL, WITH_ACKS
from analyzer.model import Text
from dissectors.flnet.acks import Ack, ack_list_size, find_acks, is_ack_list_size
from dissectors.flnet.codes import Tcd
from dissectors.flnet.frame import declared_bytes
from dissectors.flnet.header import HEADER_SIZE, Header

_SEPARATE_TOKEN = 0x8000


class Block(NamedTuple):
    """A token or cyclic frame."""

    header: Header
    size: int
    """Of its data, as sent."""
    frame: int
    packet: bytes
    start: int


class Turns:
    def __init__(self, notes: Notes, received: Iterable[Header]) -> None:
        """`received` holds the latest 1:1 messages to this node."""
        self._notes = notes
        self._received = received
        self._blocks: list[Block] = []
        self._usual: list[tuple[Header, int]] = []

    def add(self, block: Block) -> None:
        blocks, header = self._blocks, block.header
        if header.tcd == Tcd.TOKEN:
            self._end(blocks, block)
            blocks.clear()
        elif blocks and header.cbn == blocks[-1].header.cbn + 1:
            blocks.append(block)
        elif not blocks or header.cbn != blocks[-1].header.cbn or len(blocks) == 1:
            blocks[:] = [block]  # otherwise it is a mirror port's copy

    def _end(self, blocks: list[Block], token: Block) -> None:
        shapes = [each[:2] for each in (*blocks, token)]
        if shapes == self._usual:
            return
        declared = declared_bytes(token.header)
        last = blocks[-1].header if blocks else None
        follows = last is not None and token.header.cbn == last.cbn + 1 <= last.tbn
        is_separate = not token.size or (bool(blocks) and not follows)
        run = blocks if is_separate else [*blocks, token]
        if not _is_whole(run, declared):
            return
        if declared:
            self._read_shape(run, token, is_separate)
        else:
            seen = Text("MODE 0x{mode:04X}, without data", mode=token.header.mode)
            self._notes.add("mode", None, seen, token.frame)
        if surplus := sum(each.size for each in (*blocks, token)) - declared:
            is_in_token = is_separate and token.size > 0
            self._read_surplus(token if is_in_token else run[-1], surplus, is_in_token)
            return
        self._usual = shapes
        for each in (*blocks, token):
            control = each.header.m_ctl
            self._notes.add(
                "m-ctl.cyclic", control == TO_ALL, describe_control(control), each.frame
            )
        if len(run) > 1:
            self._read_total(run, declared)

    def _read_total(self, run: list[Block], declared: int) -> None:
        lengths = tuple(dict.fromkeys(each.header.tfl for each in run))[:MAX_SIGHTINGS]
        excess = {length - HEADER_SIZE - declared for length in lengths} - {0}
        # Frames out of order can bring in a block of a turn that had ACKs.
        if not excess or not all(map(is_ack_list_size, excess)):
            seen = Text("TFL {tfl} for {size} bytes of data", tfl=lengths, size=declared)
            self._notes.add("tfl.split", not excess, seen, run[0].frame)

    def _read_shape(self, run: list[Block], token: Block, is_separate: bool) -> None:
        mode, first = token.header.mode, run[0].header
        if is_separate:
            seen = Text("MODE 0x{mode:04X}, with a separate token", mode=mode)
        else:
            seen = Text("MODE 0x{mode:04X}, with an attached token", mode=mode)
        self._notes.add("mode", bool(mode & _SEPARATE_TOKEN) == is_separate, seen, token.frame)
        seen = Text("first CBN {cbn}, TBN {tbn}", cbn=first.cbn, tbn=first.tbn)
        self._notes.add("cbn.base", first.cbn == 1, seen, run[0].frame)

    def _read_surplus(self, block: Block, surplus: int, is_in_token: bool) -> None:
        header, size, frame, packet, start = block
        data, add = packet[start : start + size], self._notes.add
        uncounted = HEADER_SIZE + size - header.bsize
        if len(data) < size or (uncounted == surplus and not is_ack_list_size(surplus)):
            return  # cut by the capture, or padding
        found = find_acks(data, surplus)
        if found is None or not found.acks:
            # Their place is unknown, so any of these bytes may be process data.
            seen = Text(
                "{size} bytes more than its areas, with no ACK that we can read", size=surplus
            )
            add("ack.layout", False if found is None else None, seen, frame)
            add("m-ctl.ack", None, describe_control(header.m_ctl), frame)
            return
        if is_in_token:
            add("ack.place", False, Text("in the separate token"), frame)
        elif size == surplus:
            add("ack.place", None, Text("in a block without data"), frame)
        else:
            seen = Text("ahead of the data") if found.before_data else Text("behind the data")
            add("ack.place", found.before_data, seen, frame)
        if all(map(self._is_for_a_message, found.acks)):
            head = (data if found.before_data else data[-surplus:])[: ack_list_size(0)]
            seen = Text("head {head}, and entries that match their messages", head=head.hex(" "))
            add("ack.layout", True, seen, frame)
        else:
            add("ack.layout", None, Text("an entry that matches no message in the capture"), frame)
        seen = Text("frame length minus BSIZE: {size}", size=uncounted)
        add("ack.bsize", not uncounted, seen, frame)
        add("m-ctl.ack", bool(header.m_ctl & WITH_ACKS), describe_control(header.m_ctl), frame)

    def _is_for_a_message(self, ack: Ack) -> bool:
        key = ack.tcd, ack.node, ack.v_seq, ack.seq
        return any(key == (each.tcd, each.src, each.v_seq, each.seq) for each in self._received)


def _is_whole(run: list[Block], declared: int) -> bool:
    """So that no frame that the capture lost is taken for the device's way of sending."""
    if not run:
        return not declared
    first, last = run[0].header, run[-1].header
    has_all_data = sum(each.size for each in run) >= declared
    is_one_turn = all(declared_bytes(each.header) == declared for each in run)
    return has_all_data and is_one_turn and first.cbn <= 1 and len(run) >= last.tbn
