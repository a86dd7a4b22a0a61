"""How long frames and turns take."""

from math import ceil

from analyzer.flnet.simulator.scenario import Mode, NodeSpec, Scenario
from analyzer.model.units import MICROSECOND, MILLISECOND
from dissectors.flnet.acks import MAX_ACKS, ack_list_size
from dissectors.flnet.header import HEADER_SIZE, MAX_DATA_BYTES

MFT_UNIT = 100 * MICROSECOND
TOKEN_GAP = 10 * MICROSECOND  # a separate token needs no preparing
USUAL_TW = 50
MAX_TW = 255
# Ethernet, IP and UDP headers, then preamble, checksum and the gap between frames.
_OVERHEAD_BYTES = 14 + 20 + 8 + 24


def wire_time(payload_bytes: int, link_mbps: int) -> int:
    return (payload_bytes + _OVERHEAD_BYTES) * 8000 // link_mbps


def reaction_time(node: NodeSpec) -> int:
    """From receiving the token to having the first block ready."""
    first_block = min(node.data_bytes, MAX_DATA_BYTES)
    return node.reaction_us * MICROSECOND + first_block * node.copy_ns_per_byte


def ring_interval(scenario: Scenario) -> int:
    return max(node.mft for node in scenario.nodes) * MFT_UNIT


def usual_turn(scenario: Scenario, node: NodeSpec, interval: int) -> int:
    """The mean length of a turn without messages."""
    blocks = max(1, ceil(node.data_bytes / MAX_DATA_BYTES))
    time = max(interval, reaction_time(node)) + node.jitter_us * MICROSECOND // 2
    time += (blocks - 1) * max(interval, node.block_gap_us * MICROSECOND)
    time += blocks * wire_time(HEADER_SIZE + node.data_bytes // blocks, scenario.link_mbps)
    if scenario.mode is Mode.SEPARATE and (node.data_bytes or node.empty_block):
        time += max(interval, TOKEN_GAP) + wire_time(HEADER_SIZE, scenario.link_mbps)
    return time


def usual_rotation(scenario: Scenario) -> int:
    """The mean rotation without messages, once all nodes have joined."""
    interval = ring_interval(scenario)
    return sum(usual_turn(scenario, node, interval) for node in scenario.nodes)


def least_tw(scenario: Scenario, node: NodeSpec) -> int:
    """The smallest TW that covers every turn: in either mode, with a full message and all ACKs."""
    interval = ring_interval(scenario)
    gap = max(interval, node.block_gap_us * MICROSECOND)
    message = gap + wire_time(HEADER_SIZE + MAX_DATA_BYTES, scenario.link_mbps)
    acks = gap + wire_time(HEADER_SIZE + ack_list_size(MAX_ACKS), scenario.link_mbps)
    spare = node.jitter_us * MICROSECOND + MILLISECOND  # a joining frame may get in the way
    return ceil((usual_turn(scenario, node, interval) + message + acks + spare) / MILLISECOND)


def chosen_tw(scenario: Scenario, node: NodeSpec) -> int:
    return node.tw or min(MAX_TW, max(USUAL_TW, least_tw(scenario, node)))


def allowed_cycle(rotation: int) -> int:
    """RCT in ms: 120 % of a rotation without messages."""
    return min(0xFFFF, -(-rotation * 6 // (5 * MILLISECOND)))
