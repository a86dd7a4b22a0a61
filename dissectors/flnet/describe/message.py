"""Chooses how a message is described, and describes the simple bodies."""

from dissectors.flnet.codes import (
    RESPONSE_OFFSET,
    RESULT_ERROR,
    SERVICE_NAMES,
    Kind,
    kind_of,
    name_of,
    result_name,
)
from dissectors.flnet.describe.records import (
    describe_log,
    describe_parameter_write,
    describe_parameters,
    describe_profile,
)
from dissectors.flnet.describe.sharp import describe_link
from dissectors.flnet.describe.tree import Contents, Description, plain_data
from dissectors.flnet.dialects import Maker, describe_error_code, hitachi, register_name, sharp_link
from dissectors.flnet.header import Header
from dissectors.flnet.services import (
    BlockData,
    BlockRead,
    BlockWrite,
    Body,
    CutShort,
    ErrorResponse,
    Log,
    Misfit,
    MisfitReason,
    NoData,
    Parameters,
    ParameterWrite,
    Profile,
    decode_body,
)
from dissectors.language import listed, translatable, translate
from dissectors.tree import Detail, data_details
from dissectors.wording import (
    amount,
    amount_and_preview,
    count_bytes,
    count_words,
    glossed,
    hex_preview,
)


def describe_message(header: Header, data: bytes, maker: Maker | None = None) -> Description:
    """`data` is all that follows the header, and `maker` made the serving node. It never raises."""
    kind = kind_of(header.tcd)
    body = decode_body(header, data)
    if kind is Kind.REQUEST:
        service = SERVICE_NAMES[header.tcd]
    elif kind is Kind.RESPONSE:
        service = SERVICE_NAMES[header.tcd - RESPONSE_OFFSET]
    elif kind is Kind.VERSION3:
        service = translatable("version 3 service (unconfirmed)")
    elif not isinstance(body, CutShort) and (dialect := _in_dialect(header.tcd, data, maker)):
        return dialect
    else:
        service = name_of(header.tcd)
    return Description(service, *_describe_body(header, data, body, maker))


def _in_dialect(tcd: int, data: bytes, maker: Maker | None) -> Description | None:
    if maker == Maker.SHARP:
        if tcd in sharp_link.REMOTE_PROGRAMMING_CODES:
            return plain_data(translatable("remote programming"), data)
        if message := sharp_link.decode_link(tcd, data):
            return describe_link(message, data)
    if maker == Maker.HITACHI:
        if tcd in hitachi.CONTROL_CODES:
            return plain_data(hitachi.CONTROL_NAME, data)
        if tcd in hitachi.SWAPPED_CODES and len(data) % 2 == 0:
            words = data_details(
                data, in_words=True, label=translate("words, as the PLC sees them")
            )
            return Description(name_of(tcd), amount_and_preview(data, in_words=True), words)
    return None


def _describe_body(header: Header, data: bytes, body: Body, maker: Maker | None) -> Contents:
    match body:
        case BlockRead() | BlockWrite() | BlockData() | NoData():
            return _describe_transfer(header, body, maker)
        case Parameters():
            return describe_parameters(body, maker)
        case ParameterWrite():
            return describe_parameter_write(body)
        case Profile():
            return describe_profile(body, data)
        case Log():
            return describe_log(body)
        case ErrorResponse():
            return _describe_error(header, body, maker)
        case Misfit():
            return _misfit_summary(body), data_details(data)
        case CutShort():
            whole = count_bytes(body.expected)
            summary = translate("cut short: {part} of {whole}", part=len(data), whole=whole)
            return summary, data_details(data)
    return amount_and_preview(data), data_details(data)


def _describe_transfer(
    header: Header, body: BlockRead | BlockWrite | BlockData | NoData, maker: Maker | None
) -> Contents:
    if isinstance(body, NoData):
        return (translate("done") if kind_of(header.tcd) is Kind.RESPONSE else ""), ()
    if isinstance(body, BlockData):  # a response need not repeat the address
        return amount_and_preview(body.data, body.in_words), data_details(body.data, body.in_words)

    size = count_words(body.size) if body.in_words else count_bytes(body.size)
    place = f"0x{body.address:08x}"
    details: tuple[Detail, ...] = ()
    if register := register_name(maker, body.address, body.in_words):
        place = glossed(place, register)
        details += (Detail(translate("register"), translate(register)),)
    summary = translate("{size} at {place}", size=size, place=place)
    if isinstance(body, BlockWrite) and body.data:
        summary += f": {hex_preview(body.data, body.in_words)}"
        details += data_details(body.data, body.in_words)
    return summary, details


def _describe_error(header: Header, body: ErrorResponse, maker: Maker | None) -> Contents:
    result = translate(result_name(body.result))
    if body.result != RESULT_ERROR or body.code is None:
        summary = listed((result, amount_and_preview(body.data))) if body.data else result
        return summary, data_details(body.data)
    code = f"0x{body.data[::-1].hex()}"
    if meaning := describe_error_code(maker, header.tcd, body.code):
        code = glossed(code, f"{body.code}: {translate(meaning)}")
    return f"{result} {code}", (Detail(translate("error code"), code, 0, len(body.data)),)


def _misfit_summary(body: Misfit) -> str:
    size = amount(body.data)
    if body.reason is MisfitReason.UNREADABLE_PROFILE:
        return translate("{size}, not readable as a profile", size=size)
    if body.reason is MisfitReason.ODD_LENGTH:
        return translate("{size}, not whole words", size=size)
    if not body.expected:
        return translate("{size}, expected none", size=size)
    return translate("{size}, expected {expected}", size=size, expected=body.expected)
