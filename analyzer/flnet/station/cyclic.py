"""The cyclic frames of one turn."""

from analyzer.flnet.station.device import Device
from analyzer.flnet.station.frames import Draft
from analyzer.flnet.station.settings import Mode
from dissectors.flnet.acks import Ack, encode_acks
from dissectors.flnet.codes import CYCLIC_PORT, Tcd
from dissectors.flnet.header import HEADER_SIZE, MAX_DATA_BYTES


def cyclic_frames(device: Device, data: bytes, acks: tuple[Ack, ...]) -> list[Draft]:
    """The blocks, with the ACKs ahead of the last one's data, and the token."""
    policy, dst = device.policy, device.roster.order.successor
    parts = [data[at : at + MAX_DATA_BYTES] for at in range(0, len(data), MAX_DATA_BYTES)] or [b""]
    blocks = policy.blocks([(cbn, len(parts), part) for cbn, part in enumerate(parts, 1)])
    separate = device.settings.mode is Mode.SEPARATE
    if data and policy.strikes("wrong-mode"):
        separate = not separate
    separate = separate and bool(data or acks or device.settings.empty_block)
    ack_list = encode_acks(acks) if acks else b""
    total = HEADER_SIZE + len(ack_list) + len(data)

    frames = []
    for position, (cbn, tbn, part) in enumerate(blocks, 1):
        is_last = position == len(blocks)
        tcd = Tcd.TOKEN if is_last and not separate else Tcd.CYCLIC
        body = ack_list + part if is_last else part
        frames.append(device.frame(tcd, CYCLIC_PORT, dst, body, (cbn, tbn, total)))
    if separate:
        frames.append(device.frame(Tcd.TOKEN, CYCLIC_PORT, dst, b""))
        frames[-1].is_bare_token = True
    return policy.cyclic_frames(frames)
