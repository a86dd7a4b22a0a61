"""What only a look ahead can tell: whether a bus is DeviceNet, and how an identifier is used."""

from collections import Counter
from collections.abc import Iterable, Sequence

from analyzer.devicenet.engine.exchanges import FRAGMENTED, MAC_BITS, TRANSACTION
from analyzer.devicenet.engine.reporter import can_id_in, payload
from analyzer.devicenet.engine.streams import ACK, FIRST, LAST, MIDDLE, TYPE_BITS
from analyzer.model import MILLISECOND, Packet
from dissectors import can
from dissectors.devicenet.codes import RESPONSE_BIT, SERVICE_NAMES, Service
from dissectors.devicenet.identifiers import IDENTIFIERS, Identifier, Kind, can_id_of

_ENOUGH_PAIRS, _MANY_PAIRS = 3, 16
_ENOUGH_MESSAGES = 5
_BETWEEN_FRAGMENTS = 50 * MILLISECOND
_BACK_TO_BACK = 5 * MILLISECOND
_ANSWERS = {
    Kind.POLL_RESPONSE: Kind.POLL_COMMAND,
    Kind.COS_ACK: Kind.COS_DATA,
    Kind.EXPLICIT_RESPONSE: Kind.EXPLICIT_REQUEST,
}
_SIZES = {
    Kind.STROBE_COMMAND: (0, 8),
    Kind.ADDRESS_CHECK: (7,),
    Kind.UNCONNECTED_REQUEST: (5, 6),
}
_ALONE = (Kind.POLL_COMMAND, Kind.STROBE_COMMAND, Kind.COS_DATA, Kind.ADDRESS_CHECK)
_EXPLICIT = (Kind.EXPLICIT_REQUEST, Kind.UCMM_REQUEST, Kind.EXPLICIT_RESPONSE, Kind.UCMM_RESPONSE)
_ALLOCATE = bytes([Service.ALLOCATE, 3, 1])


def identifier_of(packet: Packet) -> Identifier | None:
    """None unless it is a data frame that DeviceNet could have sent."""
    can_id, data = can_id_in(packet), packet[3]
    is_classic = data[4] <= can.MAX_DATA_BYTES and not data[5] & can.FD_FLAG
    return IDENTIFIERS[can_id] if can_id < len(IDENTIFIERS) and is_classic else None


def is_devicenet(packets: Iterable[Packet], is_all: bool) -> bool:
    """Most 11-bit identifiers mean something in DeviceNet, so only frames that belong together
    count. Once `is_all`, so do those of a node that nobody answers."""
    frames = [(it, payload(packet)) for packet in packets if (it := identifier_of(packet))]
    counts: Counter[str] = Counter()
    seen: set[tuple[Kind, int | None]] = set()
    requests: set[tuple[int, int, int]] = set()
    for identifier, data in frames:
        kind = identifier.kind
        is_misfit = len(data) not in _SIZES.get(kind, (len(data),))
        asker = _ANSWERS.get(kind), identifier.mac_id
        if kind is Kind.STROBE_RESPONSE:
            asker = Kind.STROBE_COMMAND, None
        counts["misfits"] += is_misfit
        counts["pairs"] += asker in seen and not (kind is Kind.COS_ACK and data)
        counts["alone"] += not is_misfit and (kind in _ALONE or _is_message(identifier, data))
        counts["proofs"] += kind is Kind.UNCONNECTED_REQUEST and data[1:4] == _ALLOCATE
        if _is_message(identifier, data) or (kind is Kind.DYNAMIC and len(data) > 1):
            counts["proofs"] += _pairs_up(identifier, data, requests)
        if not is_misfit:
            seen.add((kind, None if kind is Kind.STROBE_COMMAND else identifier.mac_id))
    if not frames or counts["misfits"] > len(frames) // 8:
        return False
    # One node that floods the bus with its own I/O must not hide the scan.
    peers = Counter(identifier for identifier, _ in frames if identifier.kind is Kind.DYNAMIC)
    total = len(frames) - max(peers.values(), default=0) * (counts["pairs"] >= _MANY_PAIRS)
    if counts["proofs"] > len(frames) // 200 or (counts["proofs"] and counts["pairs"]):
        return 4 * (counts["alone"] + counts["pairs"] + counts["proofs"]) >= total
    if counts["pairs"] >= _ENOUGH_PAIRS or (is_all and counts["pairs"]):
        return 2 * (counts["alone"] + counts["pairs"]) >= total
    is_varied = len(seen) > 1 or frames[0][0].kind is Kind.ADDRESS_CHECK
    return is_all and is_varied and counts["alone"] >= 0.9 * len(frames)


def _is_message(identifier: Identifier, data: bytes) -> bool:
    if identifier.kind not in (*_EXPLICIT, Kind.UNCONNECTED_REQUEST) or len(data) < 2:
        return False
    return bool(data[0] & FRAGMENTED) or data[1] & ~RESPONSE_BIT in SERVICE_NAMES


def _pairs_up(identifier: Identifier, data: bytes, requests: set[tuple[int, int, int]]) -> bool:
    """Remembers a request, and says whether a response fits one."""
    named, other = identifier.mac_id or 0, data[0] & MAC_BITS
    sender, receiver = (other, named) if identifier.names_receiver else (named, other)
    is_first = data[0] & FRAGMENTED and data[1] == FIRST and len(data) > 2
    service = data[2] if is_first else data[1]
    if service & ~RESPONSE_BIT not in SERVICE_NAMES or sender == receiver:
        return False
    if not service & RESPONSE_BIT:
        requests.add((sender, receiver, service))
    return (receiver, sender, service ^ RESPONSE_BIT) in requests and service >= RESPONSE_BIT


def may_open_exchange(packet: Packet) -> bool:
    data = payload(packet)
    if len(data) < 4:
        return False
    if data[0] & FRAGMENTED:
        return data[1] == FIRST and data[2] in SERVICE_NAMES
    return data[1] in SERVICE_NAMES and data[1] != Service.ERROR


def find_response(request: Packet, ahead: Iterable[Packet]) -> int | None:
    """The identifier on which a frame that looks like an explicit request is answered."""
    asked, client = payload(request), IDENTIFIERS[can_id_in(request)].mac_id or 0
    server = asked[0] & MAC_BITS
    header = asked[0] & (FRAGMENTED | TRANSACTION) | client
    answers = (asked[1] | RESPONSE_BIT, Service.ERROR | RESPONSE_BIT)
    starts = [bytes([header, service]) for service in answers]
    starts.append(bytes([header | FRAGMENTED, FIRST, answers[0]]))
    if asked[0] & FRAGMENTED:
        starts = [bytes([header, ACK])]
    for packet in ahead:
        identifier = identifier_of(packet)
        if identifier and identifier.kind is Kind.DYNAMIC and identifier.mac_id == server != client:
            return can_id_in(packet) if payload(packet).startswith(tuple(starts)) else None
    return None


def may_be_fragment(data: bytes) -> bool:
    if len(data) < 2:
        return False
    is_full = len(data) == can.MAX_DATA_BYTES
    kind = data[0] & TYPE_BITS
    return (kind == LAST and data[0] > LAST) or (is_full and (data[0] == FIRST or kind == MIDDLE))


def count_messages(packets: Sequence[Packet]) -> tuple[int, int]:
    """On the first one's identifier: how many look fragmented, and how many cannot be.

    Plain data may begin with 00 or 81 too, but then the other side speaks in between.
    """
    head = packets[0][3][:4]
    others = {each.to_bytes(4) for each in _partners(IDENTIFIERS[can_id_in(packets[0])])}
    runs: list[list[bytes]] = [[]]
    time, gaps, is_answered = packets[0][1], [], False
    for packet in packets:
        is_own = packet[3][:4] == head
        data = payload(packet) if is_own else b""
        is_apart = is_own and (data[:1] == b"\0" or packet[1] - time > _BETWEEN_FRAGMENTS)
        is_answered |= packet[3][:4] in others
        if runs[-1] and (is_apart or packet[3][:4] in others):
            runs.append([])
            if len(runs) > _ENOUGH_MESSAGES + 1:
                break
        if data:
            runs[-1].append(data)
            gaps.append(packet[1] - time)
            time = packet[1]
    are_full = all(len(data) == can.MAX_DATA_BYTES for run in runs for data in run)
    kind = IDENTIFIERS[can_id_in(packets[0])].kind
    is_cos = kind is Kind.COS_DATA or (kind is Kind.POLL_COMMAND and not is_answered)
    are_apart = 4 * sum(gap <= _BACK_TO_BACK for gap in gaps[1:]) < len(gaps)
    if is_cos and are_full and len(gaps) > _ENOUGH_MESSAGES and are_apart:
        return 0, len(runs)  # cyclic data without acks, at its own pace
    # The capture's start and the look-ahead's end may cut a message off.
    if not runs[-1] or (packets[-1][1] - time <= _BETWEEN_FRAGMENTS and _may_be_part(runs[-1])):
        runs.pop()
    if runs and runs[0][0][0] != FIRST and _may_be_part(runs[0]):
        runs.pop(0)
    fragmented = sum(map(_is_fragmented, runs))
    return fragmented, len(runs) - fragmented


def _may_be_part(run: list[bytes]) -> bool:
    return not _is_fragmented(run) and all(map(may_be_fragment, run))


def _is_fragmented(run: list[bytes]) -> bool:
    return len(run) > 1 and run[0][0] < LAST and all(map(may_be_fragment, run[:2]))


def _partners(identifier: Identifier) -> list[int]:
    """The identifiers on which the other side speaks."""
    slave = identifier.mac_id or 0
    if identifier.kind is Kind.POLL_COMMAND:
        return [can_id_of(1, 0xF, slave)]
    if identifier.kind is Kind.POLL_RESPONSE:
        return [can_id_of(2, 5, slave)]
    if identifier.kind is Kind.COS_DATA:
        return [can_id_of(2, 2, slave)]
    message_id = 0 if identifier.kind is Kind.STROBE_RESPONSE else 1
    return [can_id_of(2, message_id, master) for master in range(64)]
