"""Explicit messages in words. Nothing here raises, whatever the bytes."""

from collections.abc import Iterable
from typing import NamedTuple

from dissectors.devicenet import table
from dissectors.devicenet.bodies import NO_CLASS, Request, decode_request, read_body
from dissectors.devicenet.codes import (
    OWNED_BY_ANOTHER,
    ObjectClass,
    Service,
    attribute_name,
    class_name,
    service_name,
    status_name,
)
from dissectors.devicenet.meanings import (
    CHOICES,
    CONNECTIONS,
    as_byte_count,
    flag_names,
    joined,
    labelled,
    verbatim,
    with_meaning,
)
from dissectors.devicenet.wire import DATA, Form, Item, Part, Reader, number_in
from dissectors.language import translatable, translate
from dissectors.tree import Detail, data_details, without_bytes
from dissectors.wording import hex_preview

__all__ = [
    "Body",
    "ExchangeDescription",
    "Request",
    "decode_body",
    "decode_request",
    "describe_exchange",
    "item_details",
]

_OF_THE_TARGET = {
    field.name
    for field in (table.CLASS, table.INSTANCE, table.ATTRIBUTE, table.PATH_SIZE, table.PATH)
}
_UNSAID = {table.IS_RESPONSE.name, table.SERVICE.name, table.DESTINATION_MESSAGE.name}
_BRIEF_LABELS = {
    table.BODY_FORMAT.name: translatable("format"),
    table.SOURCE_MESSAGE.name: translatable("message id"),
    table.CONNECTION.name: translatable("connection"),
}


class Body(NamedTuple):
    """One message. Its texts are English until `translate` or `Text` gets them."""

    items: tuple[Item, ...]
    is_short: bool
    is_ucmm: bool
    request: Request | None
    """Itself, or what it answers, if that is known."""
    parts: tuple[Part, ...]

    def number(self, name: str) -> int | None:
        return number_in(self.items, name)

    @property
    def is_response(self) -> bool:
        return bool(self.number(table.IS_RESPONSE.name))

    @property
    def is_unasked(self) -> bool:
        """A heartbeat or a shutdown."""
        is_notice = self.number(table.SERVICE.name) in (Service.HEARTBEAT, Service.SHUTDOWN)
        return is_notice and self.is_response and self.request is None

    @property
    def service(self) -> str:
        code = self.number(table.SERVICE.name)
        if code is None:
            return translatable("empty message")
        class_id = self.request.class_id if self.request else None
        return service_name(code, class_id, self.is_ucmm)

    @property
    def target(self) -> str:
        request = self.request
        if request is None:
            return verbatim("")
        if request.class_id == request.instance == NO_CLASS:
            return translatable("a path that is not decoded")
        instance = labelled(class_name(request.class_id), self._instance(request.instance))
        if request.attribute is None:
            return instance
        return joined((instance, self._attribute(request.attribute)))

    @property
    def summary(self) -> str:
        """What it says beside its service and target."""
        general = self.number(table.GENERAL_STATUS.name)
        if general is not None:
            return self._refusal(general, self.number(table.ADDITIONAL_STATUS.name))
        said = [
            item
            for item in self.items
            if item.field.name not in _UNSAID
            and item.field.form is not Form.SPARE
            and not (self.request and item.field.name in _OF_THE_TARGET)
        ]
        is_one_value = len(said) == 1 and self.request and self.request.attribute is not None
        parts = [_in_brief(item, not is_one_value) for item in said]
        return joined([*parts, translatable("too short") if self.is_short else ""])

    def details(self, offset: int = 0) -> tuple[Detail, ...]:
        """`offset` is added to each row's."""
        rows: list[Detail] = []
        for item in self.items:
            name, value = item.field.name, item.value
            shown = None
            if name == table.SERVICE.name and isinstance(value, int):
                shown = with_meaning(f"0x{value:02x}", self.service)
            elif name == table.INSTANCE.name and isinstance(value, int):
                shown = self._instance(value)
            elif name == table.ATTRIBUTE.name and isinstance(value, int):
                shown = with_meaning(str(value), self._attribute(value))
            rows += item_details([item], offset, shown)
        return tuple(rows)

    def _instance(self, instance: int) -> str:
        is_connection = self.request and self.request.class_id == ObjectClass.CONNECTION
        return with_meaning(str(instance), CONNECTIONS.get(instance) if is_connection else None)

    def _attribute(self, attribute: int) -> str:
        is_of_instance = self.request is not None and self.request.instance
        class_id = self.request.class_id if self.request and is_of_instance else NO_CLASS
        return attribute_name(class_id, attribute)

    def _refusal(self, general: int, additional: int | None) -> str:
        is_allocation = self.request and self.request.class_id == ObjectClass.DEVICENET
        if is_allocation and (general, additional) == OWNED_BY_ANOTHER:
            return with_meaning(status_name(general), translatable("another master owns it"))
        return status_name(general, additional)


class ExchangeDescription(NamedTuple):
    """The texts are English until `translate` or `Text` gets them; `details` are translated.

    Any of them may hold control characters from the wire: escape them before printing.
    """

    service: str
    target: str
    """Such as "identity 1, vendor". Empty without a request, and for UCMM's own services."""
    request: str
    """Empty if it says no more than its service and target, or is missing."""
    response: str
    """Empty only if it is missing."""
    details: tuple[Detail, ...]
    is_error: bool


def decode_body(
    body: bytes, body_format: int, is_ucmm: bool = False, asked: Request | None = None
) -> Body:
    """`body` runs from the service code on. `asked` explains the data of a response."""
    reader = Reader(body)
    request = read_body(reader, body_format, is_ucmm, asked)
    return Body(tuple(reader.items), reader.is_short, is_ucmm, request, tuple(reader.parts))


def describe_exchange(
    request_body: bytes | None, response_body: bytes | None, body_format: int, is_ucmm: bool
) -> ExchangeDescription:
    request = response = None
    if request_body is not None:
        request = decode_body(request_body, body_format, is_ucmm)
    if response_body is not None:
        asked = request.request if request else None
        response = decode_body(response_body, body_format, is_ucmm, asked)
    first = request or response or decode_body(b"", body_format)
    sides = ((translate("request"), request), (translate("response"), response))
    return ExchangeDescription(
        first.service,
        first.target,
        request.summary if request else verbatim(""),
        (response.summary or translatable("done")) if response else verbatim(""),
        tuple(
            Detail(label, translate(body.service), children=without_bytes(body.details()))
            for label, body in sides
            if body
        ),
        response is not None and response.number(table.SERVICE.name) == Service.ERROR,
    )


def item_details(items: Iterable[Item], offset: int = 0, shown: str | None = None) -> list[Detail]:
    rows: list[Detail] = []
    for item in items:
        field, at = item.field, offset + item.offset
        if field is DATA and isinstance(item.value, bytes):
            rows += data_details(item.value, offset=at)
        elif field.form is not Form.SPARE or item.value:
            value = translate(verbatim(shown) if shown else item.shown)
            rows.append(Detail(translate(field.meaning), value, at, item.size, field.grade))
    return rows


def _data_in_brief(data: bytes) -> str:
    amount = as_byte_count(len(data))
    return translatable("{amount}: {data}", amount=amount, data=hex_preview(data))


def _in_brief(item: Item, is_labelled: bool) -> str:
    field, value = item.field, item.value
    if isinstance(value, bytes):
        return _data_in_brief(value)
    if field is table.CHOICE and isinstance(value, int):
        return flag_names(CHOICES, value) or translatable("no connection")
    name = field.names.get(value) if field.names and isinstance(value, int) else None
    if field is table.GROUP_SELECT and name:
        return name
    label = _BRIEF_LABELS.get(field.name, field.meaning)
    return labelled(label, name or item.shown) if is_labelled else item.shown
