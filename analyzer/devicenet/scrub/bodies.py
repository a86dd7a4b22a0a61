"""What stays of an explicit message: the fields that the dissector's table names."""

from analyzer.devicenet.engine.exchanges import guess_format
from analyzer.devicenet.model.events import Exchange, MessageRead
from dissectors.devicenet import table
from dissectors.devicenet.bodies import Request, path_items, response_layout
from dissectors.devicenet.codes import Service
from dissectors.devicenet.explicit import Body, decode_body, decode_request
from dissectors.devicenet.wire import DATA, Form, Item

_SERVICE_ONLY = 1


def scrub_request(exchange: Exchange, data: bytes, earlier: Exchange | None) -> bytes:
    """`earlier` is the last request between the same nodes."""
    body = decode_body(data, exchange.body_format, exchange.is_ucmm)
    new = _only(data, body.items)
    guessed = earlier.body_format if earlier and earlier.is_guess else None
    if exchange.is_guess and guess_format(new, guessed) != exchange.body_format:
        # Zeros would read as the top half of a 16-bit instance.
        at = body.items[-1].offset
        if body.items[-1].field is DATA:
            return new[:at] + b"\1" + new[at + 1 :]
    return new


def scrub_response(read: MessageRead) -> bytes:
    """A value stays only if it surely is what its request asked for."""
    exchange, data = read.exchange, read.message.body
    asked = _request_of(exchange)
    body = decode_body(data, exchange.body_format, exchange.is_ucmm, asked)
    is_value = asked is not None and asked.service in (Service.GET_ONE, Service.GET_ALL)
    is_doubtful = (is_value and exchange.may_be_mispaired) or any(map(_asks_for_data, read.rivals))
    is_error = body.number(table.SERVICE.name) == Service.ERROR
    if is_error or not (is_doubtful or _is_too_long(body)):
        return _only(data, body.items)
    return data[:_SERVICE_ONLY].ljust(len(data), b"\0")


def _request_of(exchange: Exchange) -> Request | None:
    if exchange.request is None or exchange.is_ucmm:
        return None
    return decode_request(exchange.request.body, exchange.body_format)


def _asks_for_data(exchange: Exchange) -> bool:
    request = _request_of(exchange)
    return request is not None and not response_layout(request.service, request, False, 1)


def _is_too_long(body: Body) -> bool:
    """Then it may answer a request that the capture lacks. Names are padded, and lists go on."""
    *fields, last = body.items
    if last.field is not DATA or body.is_ucmm:
        return False
    if body.request is None:
        return True
    is_wide_number = isinstance(last.value, bytes) and not any(last.value)
    is_name = fields[-1].field.form is Form.TEXT
    return body.request.service == Service.GET_ONE and not (is_name or is_wide_number)


def _only(data: bytes, items: tuple[Item, ...]) -> bytes:
    new = bytearray(len(data))
    for field, value, start, size in items:
        if field.form is Form.TEXT:  # a device may leave old memory behind a NUL
            size = 1 + len(data[start + 1 : start + size].partition(b"\0")[0])
        if not isinstance(value, bytes) or (field is table.PATH and path_items(value)):
            new[start : start + size] = data[start : start + size]
    return bytes(new)
