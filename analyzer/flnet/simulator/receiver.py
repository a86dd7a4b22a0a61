"""What every node does with every cyclic frame: keep the data, and follow the token.

This is the hot path. Each node has its own state, but one loop serves all who hear a frame,
because a method call for each of them costs more than the work itself.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from analyzer.flnet.simulator.device import Device
from analyzer.flnet.simulator.frames import Frame, Image


class Receiver(ABC):
    def __init__(self, device: Device) -> None:
        self.device = device
        self.is_member = False
        self.holder = 0
        self.holder_heard_at = 0
        self.last_blocks: dict[int, Frame] = {}  # by sender, while its blocks follow on
        self.images: dict[int, Image] = {}  # the latest for each place in memory

    @abstractmethod
    def overhear(self, frame: Frame) -> bool:
        """A cyclic frame, heard outside the ring. Returns whether the node takes notice."""

    @abstractmethod
    def meet(self, token: Frame) -> None:
        """A token from a node that is new, has new settings, or has sent one already."""

    @abstractmethod
    def react_to_token(self, token: Frame) -> None:
        """A token that may concern the node."""

    @abstractmethod
    def hear_acks(self, frame: Frame) -> None: ...

    @abstractmethod
    def hear_message(self, frame: Frame) -> None: ...

    @abstractmethod
    def hear_joining(self, frame: Frame) -> None: ...

    @abstractmethod
    def has_sent(self, frame: Frame) -> None: ...


def hear_cyclic(audience: Sequence[Receiver], frame: Frame, now: int) -> None:
    nodes = [node for node in audience if node.is_member or node.overhear(frame)]
    if frame.is_block:
        _keep_block(nodes, frame)
    if frame.acks:
        for node in nodes:
            node.hear_acks(frame)
    if frame.is_token:
        _follow_token(nodes, frame, now)
    else:
        src = frame.src
        for node in nodes:
            if node.holder == src:
                node.holder_heard_at = now


def _keep_block(nodes: list[Receiver], frame: Frame) -> None:
    src, previous, image = frame.src, frame.previous_block, frame.image
    if previous is not None:
        nodes = [node for node in nodes if node.last_blocks.get(src) is previous]
    if image is None:
        for node in nodes:
            node.last_blocks[src] = frame
    else:
        place = image.place
        for node in nodes:
            node.images[place] = image


def _follow_token(nodes: list[Receiver], token: Frame, now: int) -> None:
    src, dst, advert = token.src, token.dst, token.advert
    wraps = dst <= src
    for node in nodes:
        node.holder = dst
        node.holder_heard_at = now
        device = node.device
        if device.roster.awaited.pop(src, None) is not advert:
            node.meet(token)
        if wraps or device.number == dst or device.claim is not None or device.faults:
            node.react_to_token(token)
