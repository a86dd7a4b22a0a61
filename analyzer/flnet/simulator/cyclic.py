"""The cyclic frames of one turn, and the faults that spoil them."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from analyzer.flnet.simulator.device import Device
from analyzer.flnet.simulator.frames import Frame, Image
from analyzer.flnet.simulator.scenario import Mode
from dissectors.flnet.acks import Ack, encode_acks
from dissectors.flnet.codes import CYCLIC_PORT, MESSAGE_PORT, Tcd
from dissectors.flnet.header import AREA2_WORDS, HEADER_SIZE, MAX_DATA_BYTES, MAX_MFT


class _Block(NamedTuple):
    cbn: int
    tbn: int
    data: bytes


class CyclicFrames:
    """Makes a device's turns. Most differ only in their data, so it keeps one as a pattern."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._state: tuple[object, ...] = ()
        self._pattern: list[Frame] = []

    def make(self, data: bytes, acks: tuple[Ack, ...], dst: int) -> list[Frame]:
        device = self._device
        if acks or device.faults:
            return _frames(device, data, acks, dst)
        state = device.state(), dst
        if state != self._state or self._pattern[0].advert is not device.advert:
            self._state, self._pattern = state, _frames(device, data, (), dst)
        frames = []
        previous, at = None, 0
        for old in self._pattern:
            body = data[at : at + MAX_DATA_BYTES]
            image = old.image
            if image:
                image = Image(device.clock.now, image.place, image.area1, image.area2, data)
            # fmt: off
            previous = Frame(old.header, old.encoded_header, body, old.port, old.src, dst,
                             old.advert, old.is_token, old.is_block, previous, image)
            # fmt: on
            frames.append(previous)
            at += MAX_DATA_BYTES
        return frames


def _frames(device: Device, data: bytes, acks: tuple[Ack, ...], dst: int) -> list[Frame]:
    """The blocks, with the ACKs ahead of the last one's data, and the token."""
    parts = [data[at : at + MAX_DATA_BYTES] for at in range(0, len(data), MAX_DATA_BYTES)] or [b""]
    sound = [_Block(cbn, len(parts), part) for cbn, part in enumerate(parts, 1)]
    blocks = _spoiled_blocks(device, sound) if device.faults and data else sound
    separate = device.mode is Mode.SEPARATE
    if device.faults and data and device.faults.strikes("wrong-mode"):
        separate = not separate
    separate = separate and bool(data or acks or device.spec.empty_block)
    ack_list = encode_acks(acks) if acks else b""
    total = HEADER_SIZE + len(ack_list) + len(data)

    frames: list[Frame] = []
    for position, (cbn, tbn, part) in enumerate(blocks, 1):
        is_last = position == len(blocks)
        tcd = Tcd.TOKEN if is_last and not separate else Tcd.CYCLIC
        body = ack_list + part if is_last else part
        frame = device.frame(tcd, CYCLIC_PORT, dst, body, tfl=total, cbn=cbn, tbn=tbn)
        frame.is_block = True
        frame.previous_block = frames[-1] if frames else None
        frames.append(frame)
    last_block = frames[-1]
    last_block.acks = acks
    area1, area2, _, _ = device.advert
    if data and blocks is sound and area2.end <= AREA2_WORDS:
        place = area1.address << 48 | area1.size << 32 | area2.address << 16 | area2.size
        last_block.image = Image(device.clock.now, place, area1, area2, data)
    if separate:
        frames.append(device.frame(Tcd.TOKEN, CYCLIC_PORT, dst, b""))
    frames[-1].is_token = True
    if device.faults:
        _spoil_frames(device, frames)
    return frames


def _wrong_count(blocks: list[_Block]) -> list[_Block]:
    first, *rest = blocks
    return [first._replace(tbn=first.tbn + 1), *rest] if rest else [first._replace(cbn=2)]


def _oversize(blocks: list[_Block]) -> list[_Block]:
    first, second, *rest = blocks
    moved, left = second.data[:2], second.data[2:]
    return [first._replace(data=first.data + moved), second._replace(data=left), *rest]


def _short(blocks: list[_Block]) -> list[_Block]:
    *rest, last = blocks
    return [*rest, last._replace(data=last.data[:-2])]


# The fewest blocks that each fault needs, and what it does to them.
_BLOCK_FAULTS: dict[str, tuple[int, Callable[[list[_Block]], list[_Block]]]] = {
    "wrong-block-count": (1, _wrong_count),
    "swapped-blocks": (2, lambda blocks: [blocks[1], blocks[0], *blocks[2:]]),
    "repeated-block": (2, lambda blocks: [blocks[0], *blocks]),
    "missing-block": (2, lambda blocks: [*blocks[:-2], blocks[-1]]),
    "short-data": (1, _short),
    "oversize-block": (2, _oversize),
}


def _spoiled_blocks(device: Device, blocks: list[_Block]) -> list[_Block]:
    for name, (fewest, spoil) in _BLOCK_FAULTS.items():
        if len(blocks) >= fewest and device.faults.strikes(name):
            return spoil(blocks)
    return blocks


def _spoil_frames(device: Device, frames: list[Frame]) -> None:
    strikes = device.faults.strikes
    first = frames[0]
    if strikes("wrong-bsize"):
        first.amend(bsize=first.header.bsize + 200)
        for frame in frames:
            frame.image = None
    if strikes("wrong-port"):
        for frame in frames:
            frame.port = MESSAGE_PORT
    for name, change in (("wrong-p-type", {"p_type": 0x81}), ("wrong-mft", {"mft": MAX_MFT + 10})):
        if strikes(name):
            for frame in frames:
                frame.amend(**change)
    if strikes("short-frame"):
        frames.insert(0, replace(first, cut_at=40, is_token=False, image=None))
