"""Scrubs IP fragments: their datagram is joined and scrubbed, and each takes its part back."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple

from analyzer.flnet.engine.intake.fragments import Reassembler, Unit
from analyzer.flnet.scrub.packets import PacketScrubber, is_true_fragment
from analyzer.model import Packet
from analyzer.model.recent import Recent
from dissectors.inet import Fragment, Ip, fragment_of, nested_envelopes, open_envelope, unfragmented
from dissectors.link import Link
from dissectors.outline import ip_checksum, outline_of

_REMEMBERED_FRAGMENTS = 1024


class _Piece(NamedTuple):
    packet: Packet
    link: Link
    ip: Ip
    fragment: Fragment
    payload: bytes


class StreamScrubber:
    """Packets keep their order, so those behind a fragment wait for its datagram."""

    def __init__(self) -> None:
        self._packets = PacketScrubber()
        self._fragments = Reassembler()
        self._done: dict[int, bytes] = {}
        """By frame number, for packets that wait."""
        self._payloads: Recent[Hashable, bytes] = Recent(_REMEMBERED_FRAGMENTS)
        """A mirror port's late copy of a fragment must stay equal to it."""

    def scrub(self, packets: Iterable[tuple[Packet, bytes | None]]) -> Iterator[Packet]:
        """Each packet comes with its new bytes, if another protocol has made them."""
        fragments, scrub = self._fragments, self._packets.scrub
        for packet, ready in packets:
            if not fragments.is_waiting and (data := ready or scrub(packet)) is not None:
                yield packet[0], packet[1], packet[2], data, packet[4], packet[5]
                continue
            if ready:
                self._done[packet[0]] = ready
            yield from map(self._release, fragments.feed([packet]))
        yield from map(self._release, fragments.finish())

    def _release(self, unit: Unit) -> Packet:
        number, time, interface, _, length, position = unit.packet
        if number not in self._done:
            self._done |= self._scrub_parts(unit.parts or [unit.packet])
        return number, time, interface, self._done.pop(number), length, position

    def _scrub_parts(self, parts: Sequence[Packet]) -> dict[int, bytes]:
        """A tunnel may be split, and the packet in it too. So the outermost are joined first."""
        pieces = [piece for packet in parts if (piece := _piece_of(packet))]
        if not pieces:
            return {each[0]: self._packets.scrub(each) or bytes(len(each[3])) for each in parts}
        outermost = min(map(_depth, pieces))
        groups: defaultdict[Hashable, list[_Piece]] = defaultdict(list)
        for piece in pieces:
            if _depth(piece) == outermost:
                groups[piece.ip.src, piece.ip.dst, piece.ip.id].append(piece)
        taken = {piece.packet[0] for group in groups.values() for piece in group}
        joined = [(group, _join(group)) for group in groups.values()]
        rest = [packet for packet in parts if packet[0] not in taken]
        done = self._scrub_parts(rest + [whole[0] for _, whole in joined if whole])
        for group, whole in joined:
            payload = done[whole[0][0]][whole[1] :] if whole else None
            is_cut = whole is not None and len(done[whole[0][0]]) < len(whole[0][3])
            done |= {piece.packet[0]: self._refill(piece, payload, is_cut) for piece in group}
        return done

    def _refill(self, piece: _Piece, datagram: bytes | None, is_cut: bool) -> bytes:
        """Without its `datagram`, or past a hole in it, nothing says what the bytes are."""
        (_, _, interface, data, _, _), _, ip, fragment, old = piece
        key = ip.src, ip.id, fragment, hash(old)
        if datagram is None:
            new = self._payloads.get(key, bytes(len(old)))
        else:
            new = datagram[fragment.offset : fragment.offset + len(old)]
            new = self._payloads[key] = new if is_cut else new.ljust(len(old), b"\0")
        envelopes = nested_envelopes(interface.link_type, data)
        outline = outline_of(interface.link_type, data, envelopes, with_transport=False)
        return outline.copy(
            data, ip.end + len(new) if len(new) < len(old) else len(data), new, ip.end
        )


def _piece_of(packet: Packet) -> _Piece | None:
    link, ip, _ = envelope = open_envelope(packet[2].link_type, packet[3])
    if link is None or ip is None or not is_true_fragment(envelope, packet[3]):
        return None
    fragment = fragment_of(link, ip, packet[3])
    return _Piece(packet, link, ip, fragment, packet[3][ip.end : ip.end + fragment.size])


def _depth(piece: _Piece) -> int:
    return len(nested_envelopes(piece.packet[2].link_type, piece.packet[3]))


def _join(pieces: list[_Piece]) -> tuple[Packet, int] | None:
    """One packet, as far as the first hole, and where the fragments' payload begins in it."""
    first, *_ = pieces = sorted(pieces, key=lambda each: each.fragment.offset)
    if first.fragment.offset:
        return None
    payload, size = b"", None
    for _, _, _, fragment, part in pieces:
        if fragment.offset <= len(payload):
            payload += part[len(payload) - fragment.offset :]
        if fragment.is_last:
            size = fragment.offset + fragment.size
    number, time, interface, data, length, position = first.packet
    joined = bytearray(unfragmented(first.link, first.ip, data, payload, size))
    ip_checksum(first.link, first.ip).renew(data, joined)  # or it would pass for a lookalike
    return (number, time, interface, bytes(joined), length, position), first.ip.end
