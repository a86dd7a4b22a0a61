"""The counters of a node's communication log, by index."""

from typing import NamedTuple

from dissectors.grade import Grade
from dissectors.language import translatable

LOG_VALUES = 128


class LogCounter(NamedTuple):
    name: str
    grade: Grade


# The indices of Sharp's ZM-80NU manual.
_DOCUMENTED = {
    0: translatable("sends"),
    1: translatable("socket send errors"),
    2: translatable("Ethernet send errors"),
    6: translatable("receives"),
    7: translatable("socket receive errors"),
    8: translatable("Ethernet receive errors"),
    24: translatable("cyclic errors"),
    25: translatable("cyclic address or size errors"),
    26: translatable("cyclic CBN errors"),
    27: translatable("cyclic TBN errors"),
    28: translatable("cyclic BSIZE errors"),
    36: translatable("message resends"),
    37: translatable("resend limit exceeded"),
    42: translatable("message receive errors"),
    48: translatable("ACK errors"),
    60: translatable("duplicate tokens seen"),
    61: translatable("tokens discarded"),
    62: translatable("tokens reissued"),
    66: translatable("token holding timeouts"),
    67: translatable("token watchdog timeouts"),
    73: translatable("frame waits"),
    74: translatable("joins"),
    75: translatable("own exits"),
    76: translatable("exits after being skipped"),
    77: translatable("exits of other nodes"),
}

# M-System's R3-GFL1 manual lists these in order, but gives no indices.
_UNCONFIRMED = {
    12: translatable("tokens sent"),
    13: translatable("cyclic frames sent"),
    14: translatable("1:1 messages sent"),
    15: translatable("1:n messages sent"),
    18: translatable("tokens received"),
    19: translatable("cyclic frames received"),
    20: translatable("1:1 messages received"),
    21: translatable("1:n messages received"),
    43: translatable("message sequence version errors"),
    44: translatable("message resends recognised"),
    49: translatable("ACK version errors"),
    50: translatable("ACK sequence errors"),
    51: translatable("ACK node errors"),
    52: translatable("ACK TCD errors"),
    72: translatable("running time"),
}

LOG_COUNTERS: dict[int, LogCounter] = {
    index: LogCounter(name, Grade.DOCUMENTED if index in _DOCUMENTED else Grade.UNCONFIRMED)
    for index, name in sorted((_DOCUMENTED | _UNCONFIRMED).items())
}
