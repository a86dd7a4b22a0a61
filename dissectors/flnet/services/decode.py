"""From a message frame to its body.

A `Misfit` blames a device, so it needs a documented fact against it. Where the manuals are silent
or differ, the data is accepted.
"""

import struct
from collections.abc import Callable

from dissectors.flnet.codes import RESPONSE_OFFSET, RESULT_NORMAL, SERVICE_NAMES, Tcd
from dissectors.flnet.header import HEADER_SIZE, Header
from dissectors.flnet.names import NAME_SIZE, Names, decode_name
from dissectors.flnet.services.bodies import (
    BlockData,
    BlockRead,
    BlockWrite,
    Body,
    CutShort,
    Echo,
    ErrorResponse,
    Log,
    Misfit,
    MisfitReason,
    NoData,
    Opaque,
    Parameters,
    ParameterWrite,
)
from dissectors.flnet.services.log import LOG_VALUES
from dissectors.flnet.services.profile import decode_profile

_PARAMETERS = struct.Struct("<" + 3 * f"{NAME_SIZE}s" + "13H")
_PARAMETER_WRITE = struct.Struct(f"<5H{NAME_SIZE}s")
_LOG = struct.Struct(f"<{LOG_VALUES}I")


def decode_body(header: Header, data: bytes) -> Body:
    """The body of any message frame. `data` is all that follows the header. It never raises."""
    promised = header.bsize - HEADER_SIZE
    if header.m_rlt != RESULT_NORMAL and header.tcd - RESPONSE_OFFSET in SERVICE_NAMES:
        return ErrorResponse(header.m_rlt, data)
    if len(data) < promised:
        return CutShort(data, promised)
    decode = _DECODERS.get(header.tcd, _opaque)
    body = decode(header, data)
    if isinstance(body, Misfit) and 0 <= promised < len(data):
        return decode(header, data[:promised])  # what follows the frame's stated end is padding
    return body


def misfit_between(request: Body, response: Body) -> Misfit | None:
    """What is wrong with a response that only its request can show."""
    if isinstance(request, BlockRead) and isinstance(response, BlockData):
        expected = _byte_count(request.size, request.in_words)
        if not _fills(response.data, expected):
            return _wrong_length(response.data, expected)
    if isinstance(request, Echo) and isinstance(response, Echo):
        sent, returned = request.data, response.data
        if not (returned.startswith(sent) and _fills(returned, len(sent))):
            return Misfit(returned, MisfitReason.ECHO_CHANGED, len(sent), len(returned))
    return None


def _byte_count(size: int, in_words: bool) -> int:
    return 2 * size if in_words else size


def _fills(data: bytes, size: int) -> bool:
    """No manual says whether an odd count of bytes is padded to a word."""
    return len(data) in (size, size + size % 2)


def _wrong_length(data: bytes, expected: int) -> Misfit:
    return Misfit(data, MisfitReason.WRONG_LENGTH, expected, len(data))


def _opaque(header: Header, data: bytes) -> Body:
    return Opaque(data)


def _no_data(header: Header, data: bytes) -> Body:
    return _wrong_length(data, 0) if data else NoData()


def _no_data_known(header: Header, data: bytes) -> Body:
    """The manuals name no data here, but do not rule it out."""
    return Opaque(data) if data else NoData()


def _block_read(header: Header, data: bytes) -> Body:
    if data:
        return _wrong_length(data, 0)
    return BlockRead(header.m_add, header.m_sz, header.tcd == Tcd.WORD_READ)


def _block_write(header: Header, data: bytes) -> Body:
    in_words = header.tcd == Tcd.WORD_WRITE
    expected = _byte_count(header.m_sz, in_words)
    if not _fills(data, expected):
        return _wrong_length(data, expected)
    return BlockWrite(header.m_add, header.m_sz, in_words, data[:expected])


def _byte_data(header: Header, data: bytes) -> Body:
    return BlockData(False, data)


def _word_data(header: Header, data: bytes) -> Body:
    if len(data) % 2:
        return Misfit(data, MisfitReason.ODD_LENGTH, actual=len(data))
    return BlockData(True, data)


def _parameters(header: Header, data: bytes) -> Body:
    if len(data) != _PARAMETERS.size:
        return _wrong_length(data, _PARAMETERS.size)
    values = _PARAMETERS.unpack(data)
    return Parameters(Names(*map(decode_name, values[:3])), *values[3:])


def _parameter_write(header: Header, data: bytes) -> Body:
    if len(data) != _PARAMETER_WRITE.size:
        return _wrong_length(data, _PARAMETER_WRITE.size)
    selector, address1, size1, address2, size2, name = _PARAMETER_WRITE.unpack(data)
    return ParameterWrite(selector, address1, size1, address2, size2, decode_name(name))


def _profile(header: Header, data: bytes) -> Body:
    return decode_profile(bytes(data))


def _log(header: Header, data: bytes) -> Body:
    return Log(_LOG.unpack(data)) if len(data) == _LOG.size else _wrong_length(data, _LOG.size)


def _echo(header: Header, data: bytes) -> Body:
    return Echo(data)


_Decoder = Callable[[Header, bytes], Body]

_REQUEST_AND_RESPONSE: dict[int, tuple[_Decoder, _Decoder]] = {
    Tcd.BYTE_READ: (_block_read, _byte_data),
    Tcd.BYTE_WRITE: (_block_write, _no_data_known),
    Tcd.WORD_READ: (_block_read, _word_data),
    Tcd.WORD_WRITE: (_block_write, _no_data_known),
    Tcd.PARAMETER_READ: (_no_data_known, _parameters),
    Tcd.PARAMETER_WRITE: (_parameter_write, _no_data_known),
    Tcd.STOP: (_no_data, _no_data_known),
    Tcd.START: (_no_data, _no_data_known),
    Tcd.PROFILE_READ: (_no_data_known, _profile),
    Tcd.LOG_READ: (_no_data_known, _log),
    Tcd.LOG_CLEAR: (_no_data, _no_data_known),
    Tcd.ECHO: (_echo, _echo),
}

_DECODERS = {
    tcd + offset: decoder
    for tcd, decoders in _REQUEST_AND_RESPONSE.items()
    for offset, decoder in zip((0, RESPONSE_OFFSET), decoders, strict=True)
}
