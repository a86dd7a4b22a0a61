"""A frame in words: one line, and a field tree. Escape both before printing them."""

from dissectors.devicenet import table
from dissectors.devicenet.bodies import NO_CLASS
from dissectors.devicenet.codes import RESPONSE_BIT, service_name
from dissectors.devicenet.explicit import Body, item_details
from dissectors.devicenet.frame import ACK, FIRST, UCMM_KINDS, Frame
from dissectors.devicenet.identifiers import BodyFormat, Kind
from dissectors.devicenet.meanings import BODY_FORMATS, FRAGMENT_TYPES
from dissectors.grade import Grade
from dissectors.language import listed, translatable, translate
from dissectors.tree import Detail, data_details, without_bytes
from dissectors.wording import amount_and_preview, count_bytes, glossed

_KIND_NAMES = {
    Kind.MULTICAST_RESPONSE: translatable("multicast poll response"),
    Kind.COS_DATA: translatable("COS or cyclic data"),
    Kind.STROBE_RESPONSE: translatable("strobe response"),
    Kind.POLL_RESPONSE: translatable("poll response"),
    Kind.STROBE_COMMAND: translatable("strobe command"),
    Kind.MULTICAST_COMMAND: translatable("multicast poll command"),
    Kind.COS_ACK: translatable("ack of COS or cyclic data"),
    Kind.EXPLICIT_RESPONSE: translatable("explicit response"),
    Kind.EXPLICIT_REQUEST: translatable("explicit request"),
    Kind.POLL_COMMAND: translatable("poll command"),
    Kind.UNCONNECTED_REQUEST: translatable("unconnected request"),
    Kind.ADDRESS_CHECK: translatable("address check"),
    Kind.UCMM_RESPONSE: translatable("UCMM response"),
    Kind.UCMM_REQUEST: translatable("UCMM request"),
    Kind.OFFLINE: translatable("offline set"),
}
_WITHOUT_POLLS = {Kind.POLL_COMMAND: Kind.COS_DATA, Kind.POLL_RESPONSE: Kind.COS_ACK}
_OFFLINE_NAMES = {
    0x2C: translatable("response of a faulted node"),
    0x2D: translatable("request to a faulted node"),
    0x2E: translatable("ownership response"),
    0x2F: translatable("ownership request"),
}
_MULTICAST_KINDS = (Kind.MULTICAST_COMMAND, Kind.MULTICAST_RESPONSE)


def kind_name(frame: Frame) -> str:
    group, message_id, _, kind = frame.identifier
    if kind is Kind.DYNAMIC:
        if frame.is_explicit:
            return translate("explicit message")
        return translate("group {group} message {message}", group=group, message=message_id)
    if kind is Kind.OFFLINE and message_id in _OFFLINE_NAMES:
        return listed(map(translate, (_KIND_NAMES[kind], _OFFLINE_NAMES[message_id])))
    return translate(_KIND_NAMES[_meant_kind(frame)])


def summarize_frame(frame: Frame) -> str:
    if frame.body:
        line = _message_line(frame.body, frame.is_fragment)
    elif frame.is_fragment:
        line = _fragment_line(frame)
    else:
        line = _with(kind_name(frame), _contents(frame))
    if frame.is_short and not frame.body:
        line = listed((line, translate("too short")))
    return translate("{info} [guessed]", info=line) if _rests_on_a_guess(frame) else line


def frame_details(frame: Frame, identifier_at: int, data_at: int) -> Detail:
    """The offsets are those of the CAN identifier's four bytes and of the data."""
    group, message_id, mac_id, kind = frame.identifier
    facts = [(translate("group"), group), (translate("message id"), message_id)]
    rows = [Detail(label, str(value), identifier_at, 4) for label, value in facts]
    if mac_id is not None:
        rows.append(Detail(translate("MAC ID"), str(mac_id), identifier_at, 4))
    ends = ((translate("sender"), frame.src), (translate("receiver"), frame.dst))
    rows += [Detail(label, str(node)) for label, node in ends if node is not None]
    if _rests_on_a_guess(frame):
        reason = translate("from the shape of the frames, since the capture lacks the start-up")
        rows.append(Detail(translate("guessed"), reason))
    rows += item_details(frame.items, data_at)
    rows += _message_details(frame, data_at)
    grade = Grade.UNCONFIRMED if kind in _MULTICAST_KINDS else Grade.DOCUMENTED
    return Detail("DeviceNet", kind_name(frame), data_at, len(frame.data), grade, tuple(rows))


def _meant_kind(frame: Frame) -> Kind:
    kind = frame.identifier.kind
    return _WITHOUT_POLLS.get(kind, kind) if frame.clues.is_cos_only else kind


def _rests_on_a_guess(frame: Frame) -> bool:
    usage = frame.clues.usage
    if not usage.is_guess:
        return False
    if not frame.is_explicit:
        return frame.is_fragment
    has_path = frame.body and frame.body.request and not frame.body.is_response
    is_unusual = has_path and usage.body_format != BodyFormat.CLASS_8_INSTANCE_8
    return frame.identifier.kind is Kind.DYNAMIC or bool(is_unusual)


def _with(title: str, contents: str) -> str:
    return f"{title}: {contents}" if contents else title


def _contents(frame: Frame) -> str:
    kind, items = _meant_kind(frame), {item.field.name: item for item in frame.items}
    if kind is Kind.ADDRESS_CHECK and not frame.is_short:
        is_taken = items[table.IS_RESPONSE.name].value
        said = [items[field.name] for field in (table.VENDOR, table.SERIAL)]
        first = translate("the address is in use" if is_taken else "request")
        return listed([first, *(f"{row.label} {row.value}" for row in item_details(said))])
    if bits := items.get(table.STROBE_BITS.name):
        nodes = translate(bits.shown)
        return translate("bits set for {nodes}" if bits.value else "no bit set", nodes=nodes)
    if not frame.data and kind is Kind.COS_ACK:
        return ""
    if not frame.data and (frame.clues.has_size or kind is Kind.STROBE_COMMAND):
        return glossed(translate("no data"), translate("idle"))
    return amount_and_preview(frame.data)


def _title(service: str, is_response: bool, is_ucmm: bool) -> str:
    title = translate("{service} response" if is_response else "{service} request", service=service)
    return f"UCMM {title}" if is_ucmm else title


def _message_line(body: Body, is_joined: bool) -> str:
    title = translate(body.service)
    if body.items and not body.is_unasked:
        title = _title(title, body.is_response, body.is_ucmm)
    if is_joined:
        title = glossed(title, translate("last fragment"))
    return _with(listed(filter(None, (title, translate(body.target)))), translate(body.summary))


def _fragment_line(frame: Frame) -> str:
    kind, count = (frame.number(field.name) for field in table.FRAGMENT)
    data = frame.data[1 + frame.is_explicit :]
    if kind == ACK and frame.is_explicit:
        line = translate("ack of fragment {count}", count=count)
        refusals = [item for item in frame.items if item.field is table.ACK_STATUS and item.value]
        return _with(line, listed(translate(item.shown) for item in refusals))
    title = kind_name(frame)
    if frame.clues.whole is not None:
        title = glossed(title, translate("last fragment"))
        return _with(title, amount_and_preview(frame.clues.whole))
    if kind == FIRST and frame.is_explicit and data:
        is_ucmm = frame.identifier.kind in UCMM_KINDS
        service = service_name(data[0], NO_CLASS, is_ucmm)
        title = _title(translate(service), bool(data[0] & RESPONSE_BIT), is_ucmm)
    place = translate("fragment {count} ({type})", count=count, type=FRAGMENT_TYPES[kind or FIRST])
    return _with(listed((title, place)), amount_and_preview(data))


def _message_details(frame: Frame, data_at: int) -> list[Detail]:
    body, whole = frame.body, frame.clues.whole
    if body is None:
        rows = data_details(whole or b"")
    else:
        rows = (*_context_rows(frame, body), *body.details(data_at + 1))
    if whole is None:
        return list(rows)
    return [
        Detail(translate("whole message"), count_bytes(len(whole)), children=without_bytes(rows))
    ]


def _context_rows(frame: Frame, body: Body) -> list[Detail]:
    if body.request is None:
        return []
    if body.is_response:
        asked = listed(map(translate, (service_name(*body.request[:2]), body.target)))
        return [Detail(translate("in answer to"), asked)]
    if frame.identifier.kind is Kind.UNCONNECTED_REQUEST:
        return []
    body_format = BODY_FORMATS.get(frame.clues.usage.body_format, "?")
    return [Detail(translate(table.BODY_FORMAT.meaning), translate(body_format))]
