"""Which fields the body of an explicit message holds. A body begins with the service code."""

from typing import NamedTuple

from dissectors.devicenet import table
from dissectors.devicenet.codes import RESPONSE_BIT, ObjectClass, Service
from dissectors.devicenet.identifiers import BodyFormat
from dissectors.devicenet.wire import Item, Layout, Part, Reader, number_in

NO_CLASS = 0
"""Stands for the class and the instance of a CIP path that we cannot read."""

WITH_ATTRIBUTE = (Service.GET_ONE, Service.SET_ONE)
UCMM_REQUESTS: dict[int, Layout] = {
    Service.OPEN: table.OPEN_REQUEST,
    Service.CLOSE: table.CLOSE_REQUEST,
}
_ALLOCATION: dict[int, Layout] = {
    Service.ALLOCATE: table.ALLOCATE_REQUEST,
    Service.RELEASE: table.RELEASE_REQUEST,
}
_UNASKED: dict[int, Layout] = {Service.HEARTBEAT: table.HEARTBEAT, Service.SHUTDOWN: table.SHUTDOWN}
_SEGMENTS = {0x20: table.CLASS, 0x24: table.INSTANCE, 0x30: table.ATTRIBUTE}


class Request(NamedTuple):
    service: int
    class_id: int
    instance: int
    attribute: int | None
    """None unless the service begins with one."""
    data: bytes
    """All that follows, whether or not it is enough for the service."""


def decode_request(body: bytes, body_format: int) -> Request | None:
    """None if it is too short for its class, instance and attribute. Not for UCMM's own."""
    reader = Reader(body)
    return _read_target(reader, body_format) if reader.take(table.SERVICE_BYTE) else None


def request_layout(request: Request) -> Layout:
    """Of its `data`."""
    if request.class_id == ObjectClass.DEVICENET and request.service in _ALLOCATION:
        return _ALLOCATION[request.service]
    return _value_layout(request) if request.service == Service.SET_ONE else ()


def response_layout(service: int, request: Request | None, is_ucmm: bool, size: int) -> Layout:
    """Of the `size` bytes after the service code."""
    if service == Service.ERROR:
        return table.ERROR_RESPONSE
    if is_ucmm and service == Service.OPEN:
        return table.OPEN_RESPONSE
    if request is None or request.service != service:
        is_allocation = service == Service.ALLOCATE and size == 1
        return table.ALLOCATE_RESPONSE if is_allocation else _UNASKED.get(service, ())
    if service == Service.ALLOCATE and request.class_id == ObjectClass.DEVICENET:
        return table.ALLOCATE_RESPONSE
    if service == Service.GET_ALL and request.instance:
        return table.ALL_ATTRIBUTES.get(request.class_id, ())
    # A set is answered with no data, or with the value that was granted.
    return _value_layout(request) if size or service == Service.GET_ONE else ()


def read_body(
    reader: Reader, body_format: int, is_ucmm: bool, asked: Request | None = None
) -> Request | None:
    """Takes all that is left. It returns the request: this one, or `asked` if this answers it."""
    if not reader.take(table.SERVICE_BYTE):
        return None
    code = reader.data[reader.position - 1]
    service = code & ~RESPONSE_BIT
    request = None
    if code & RESPONSE_BIT:
        request = asked if asked and service in (asked.service, Service.ERROR) else None
        layout = response_layout(service, request, is_ucmm, len(reader.rest))
    elif is_ucmm:
        layout = UCMM_REQUESTS.get(service, ())
    else:
        request = _read_target(reader, body_format)
        layout = request_layout(request) if request else ()
    is_value = service in (*WITH_ATTRIBUTE, Service.GET_ALL) and not reader.is_short
    reader.take(layout)
    if is_value:
        reader.is_short = False  # devices differ in how wide they make an attribute
    reader.take_rest()
    return request


def _value_layout(request: Request) -> Layout:
    if request.attribute is None or not request.instance:  # instance 0 is the class itself
        return ()
    return table.ATTRIBUTES.get(request.class_id, {}).get(request.attribute, ())


def _read_target(reader: Reader, body_format: int) -> Request | None:
    service = reader.data[reader.position - 1] & ~RESPONSE_BIT
    if body_format in table.PATHS:
        reader.take(table.PATHS[body_format])
        if service in WITH_ATTRIBUTE:
            reader.take((table.ATTRIBUTE,))
    elif body_format == BodyFormat.PATH and reader.take((table.PATH_SIZE,)):
        _read_path(reader, reader.data[reader.position - 1])
    if reader.is_short:
        return None
    class_id, instance, attribute = (
        number_in(reader.items, field.name) for field in _SEGMENTS.values()
    )
    return Request(service, class_id or NO_CLASS, instance or 0, attribute, reader.rest)


def _read_path(reader: Reader, length: int) -> None:
    size = path_size(reader.rest, length)
    path, start = reader.rest[:size], reader.parts.pop().start
    if len(path) < size:
        reader.is_short = True
        return
    reader.add(table.PATH, path, size)
    reader.parts.append(Part(table.CIP_PATH, start, reader.position))
    reader.items += [item._replace(offset=start + 1 + item.offset) for item in path_items(path)]


def path_size(rest: bytes, length: int) -> int:
    """Unconfirmed: whether the length counts bytes or words. Whichever gives a whole path."""
    in_words = not path_items(rest[:length]) and path_items(rest[: 2 * length])
    return 2 * length if in_words else length


def path_items(path: bytes) -> list[Item]:
    """Of a packed path to a class, an instance and perhaps an attribute. Of any other, none."""
    reader = Reader(path)
    for segment, field in _SEGMENTS.items():
        if reader.rest[:1] in (bytes([segment]), bytes([segment + 1])):
            bits = 8 << (reader.rest[0] - segment)
            reader.position += 1
            reader.take((field._replace(bits=bits),))
        elif field is not table.ATTRIBUTE:
            return []
    return [] if reader.rest or reader.is_short else reader.items
