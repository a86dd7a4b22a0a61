"""Transaction codes (TCD), and the UDP port that each travels on."""

from enum import Enum, IntEnum

from dissectors.language import in_context, translatable

CYCLIC_PORT = 55000
MESSAGE_PORT = 55001
JOIN_PORT = 55002
SOURCE_PORT = 55003
SETUP_PORT = 55004  # unconfirmed: version 3 set-up traffic, in a format that we do not know

RESPONSE_OFFSET = 200
TRANSPARENT_CODES = range(60000)
VERSION3_REQUESTS = range(65017, 65029)  # unconfirmed


class Tcd(IntEnum):
    TOKEN = 65000
    CYCLIC = 65001
    PARTICIPATION = 65002
    BYTE_READ = 65003
    BYTE_WRITE = 65004
    WORD_READ = 65005
    WORD_WRITE = 65006
    PARAMETER_READ = 65007
    PARAMETER_WRITE = 65008
    STOP = 65009
    START = 65010
    PROFILE_READ = 65011
    TRIGGER = 65012
    LOG_READ = 65013
    LOG_CLEAR = 65014
    ECHO = 65015
    VENDOR = 65016


RING_CODES = frozenset({Tcd.TOKEN, Tcd.CYCLIC, Tcd.PARTICIPATION, Tcd.TRIGGER})
"""The codes that are no messages."""


class Kind(Enum):
    TOKEN = "token"
    CYCLIC = "cyclic"
    PARTICIPATION = "participation"
    TRIGGER = "trigger"
    REQUEST = "request"
    RESPONSE = "response"
    TRANSPARENT = "transparent"
    VERSION3 = "version3"
    RESERVED = "reserved"


SERVICE_NAMES: dict[int, str] = {
    Tcd.BYTE_READ: translatable("byte block read"),
    Tcd.BYTE_WRITE: translatable("byte block write"),
    Tcd.WORD_READ: translatable("word block read"),
    Tcd.WORD_WRITE: translatable("word block write"),
    Tcd.PARAMETER_READ: translatable("parameter read"),
    Tcd.PARAMETER_WRITE: translatable("parameter write"),
    Tcd.STOP: translatable(in_context("service", "stop")),
    Tcd.START: translatable(in_context("service", "start")),
    Tcd.PROFILE_READ: translatable("profile read"),
    Tcd.LOG_READ: translatable("log read"),
    Tcd.LOG_CLEAR: translatable("log clear"),
    Tcd.ECHO: translatable("echo"),
    Tcd.VENDOR: translatable("vendor message"),
}

RESULT_NORMAL, RESULT_ERROR, RESULT_UNSUPPORTED = 0, 1, 2
RESULT_NAMES = {
    RESULT_NORMAL: translatable(in_context("response", "normal")),
    RESULT_ERROR: translatable(in_context("response", "error")),
    RESULT_UNSUPPORTED: translatable("not supported"),
}

_NAMED_CODES: dict[int, tuple[Kind, str]] = {
    Tcd.TOKEN: (Kind.TOKEN, translatable("token")),
    Tcd.CYCLIC: (Kind.CYCLIC, translatable("cyclic data")),
    Tcd.PARTICIPATION: (Kind.PARTICIPATION, translatable("participation request")),
    Tcd.TRIGGER: (Kind.TRIGGER, translatable("trigger")),
    **{
        tcd: (Kind.REQUEST, translatable("{service} request", service=name))
        for tcd, name in SERVICE_NAMES.items()
    },
    **{
        tcd + RESPONSE_OFFSET: (Kind.RESPONSE, translatable("{service} response", service=name))
        for tcd, name in SERVICE_NAMES.items()
    },
    **dict.fromkeys(VERSION3_REQUESTS, (Kind.VERSION3, translatable("version 3 request"))),
    **{
        tcd + RESPONSE_OFFSET: (Kind.VERSION3, translatable("version 3 response"))
        for tcd in VERSION3_REQUESTS
    },
}
_TRANSPARENT = Kind.TRANSPARENT, translatable("transparent message")
_RESERVED = Kind.RESERVED, translatable("reserved code")

_PORTS = {
    Kind.TOKEN: CYCLIC_PORT,
    Kind.CYCLIC: CYCLIC_PORT,
    Kind.PARTICIPATION: JOIN_PORT,
    Kind.TRIGGER: JOIN_PORT,
}


def _describe(tcd: int) -> tuple[Kind, str]:
    if tcd < TRANSPARENT_CODES.stop:
        return _TRANSPARENT
    return _NAMED_CODES.get(tcd, _RESERVED)


def kind_of(tcd: int) -> Kind:
    return _describe(tcd)[0]


def name_of(tcd: int) -> str:
    return _describe(tcd)[1]


def result_name(result: int) -> str:
    return RESULT_NAMES.get(result) or translatable("result {number}", number=result)


def port_for(tcd: int) -> int:
    """The UDP destination port of a frame with this code."""
    return _PORTS.get(kind_of(tcd), MESSAGE_PORT)
