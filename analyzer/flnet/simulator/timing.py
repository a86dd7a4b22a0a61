"""How long frames and turns take."""

from math import ceil

from analyzer.flnet.model.turns import HOLD_SHARE
from analyzer.flnet.simulator.scenario import NodeSpec, Scenario
from analyzer.flnet.station.roster import MFT_UNIT
from analyzer.flnet.station.settings import USUAL_TW, Advert, Mode, Settings
from analyzer.flnet.station.turn import TOKEN_GAP
from analyzer.model import MICROSECOND, MILLISECOND
from dissectors.flnet.acks import MAX_ACKS, ack_list_size
from dissectors.flnet.header import HEADER_SIZE, MAX_DATA_BYTES
from dissectors.flnet.names import Names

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


def safe_tw(scenario: Scenario, node: NodeSpec) -> int:
    """The smallest that leaves enough to spare in every turn."""
    return min(MAX_TW, ceil(least_tw(scenario, node) / HOLD_SHARE))


def chosen_tw(scenario: Scenario, node: NodeSpec) -> int:
    return node.tw or max(USUAL_TW, safe_tw(scenario, node))


def station_settings(scenario: Scenario, node: NodeSpec) -> Settings:
    advert = Advert(node.area1, node.area2, chosen_tw(scenario, node), node.mft)
    names = Names(f"NODE{node.number}" if node.name is None else node.name, node.vendor, node.model)
    habits = scenario.mode, node.empty_block, node.seq, node.first_seq
    times = reaction_time(node), node.block_gap_us * MICROSECOND, node.response_ms * MILLISECOND
    return Settings(node.number, advert, names, *habits, *times)
