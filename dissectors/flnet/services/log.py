"""The counters of a node's communication log, by index."""

from typing import NamedTuple

from dissectors.grade import Grade

LOG_VALUES = 128


class LogCounter(NamedTuple):
    name: str
    grade: Grade


# The indices of Sharp's ZM-80NU manual.
_DOCUMENTED = {
    0: "sends",
    1: "socket send errors",
    2: "Ethernet send errors",
    6: "receives",
    7: "socket receive errors",
    8: "Ethernet receive errors",
    24: "cyclic errors",
    25: "cyclic address or size errors",
    26: "cyclic CBN errors",
    27: "cyclic TBN errors",
    28: "cyclic BSIZE errors",
    36: "message resends",
    37: "resend limit exceeded",
    42: "message receive errors",
    48: "ACK errors",
    60: "duplicate tokens seen",
    61: "tokens discarded",
    62: "tokens reissued",
    66: "token holding timeouts",
    67: "token watchdog timeouts",
    73: "frame waits",
    74: "joins",
    75: "own exits",
    76: "exits after being skipped",
    77: "exits of other nodes",
}

# M-System's R3-GFL1 manual lists these in order, but gives no indices.
_UNCONFIRMED = {
    12: "tokens sent",
    13: "cyclic frames sent",
    14: "1:1 messages sent",
    15: "1:n messages sent",
    18: "tokens received",
    19: "cyclic frames received",
    20: "1:1 messages received",
    21: "1:n messages received",
    43: "message sequence version errors",
    44: "message resends recognised",
    49: "ACK version errors",
    50: "ACK sequence errors",
    51: "ACK node errors",
    52: "ACK TCD errors",
    72: "running time",
}

LOG_COUNTERS: dict[int, LogCounter] = {
    index: LogCounter(name, Grade.DOCUMENTED if index in _DOCUMENTED else Grade.UNCONFIRMED)
    for index, name in sorted((_DOCUMENTED | _UNCONFIRMED).items())
}
