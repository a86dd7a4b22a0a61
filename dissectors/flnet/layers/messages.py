"""A layer for each request and response. Their data is little-endian."""
# ruff: noqa: RUF012  (Scapy declares fields_desc a class variable)

from typing import Any

from scapy.fields import FieldListField, LEIntField, LEShortField, XLEShortField, XStrField
from scapy.packet import Packet

from dissectors.flnet.codes import RESPONSE_OFFSET, RESULT_ERROR, Tcd
from dissectors.flnet.layers.body import _Message
from dissectors.flnet.layers.fields import NameField, NumberField, as_uls, with_name
from dissectors.flnet.services import (
    LOG_COUNTERS,
    LOG_VALUES,
    SELECTOR_NAMES,
    Profile,
    ProfileEntry,
    decode_profile,
)
from dissectors.flnet.services.bodies import SELECT_BOTH
from dissectors.flnet.wording import as_lks
from dissectors.grade import Grade

_UNCLAIMED_TCD = 20000  # transparent, and in no dialect that we know

_AREA_FIELDS = [
    XLEShortField("area1_address", 0),
    LEShortField("area1_size", 0),
    XLEShortField("area2_address", 0),
    LEShortField("area2_size", 0),
]


class _Bytes(_Message):
    fields_desc = [XStrField("data", b"")]


class _ByteBlock(_Bytes):
    def header_defaults(self) -> dict[str, int]:
        size = len(self.data) if isinstance(self.data, bytes) else 0  # else a generator, for now
        return super().header_defaults() | {"m_sz": size}


class _WordBlock(_Message):
    # Scapy stops at 100 list items unless told otherwise, and a faulty frame may pass 512.
    fields_desc = [FieldListField("words", [], XLEShortField("word", 0), max_count=0x8000)]

    def header_defaults(self) -> dict[str, int]:
        return super().header_defaults() | {"m_sz": len(self.words)}


class FLnetByteReadRequest(_Message):
    transaction_code = Tcd.BYTE_READ


class FLnetByteReadResponse(_ByteBlock):
    transaction_code = Tcd.BYTE_READ + RESPONSE_OFFSET


class FLnetByteWriteRequest(_ByteBlock):
    transaction_code = Tcd.BYTE_WRITE


class FLnetByteWriteResponse(_Message):
    transaction_code = Tcd.BYTE_WRITE + RESPONSE_OFFSET


class FLnetWordReadRequest(_Message):
    transaction_code = Tcd.WORD_READ


class FLnetWordReadResponse(_WordBlock):
    transaction_code = Tcd.WORD_READ + RESPONSE_OFFSET


class FLnetWordWriteRequest(_WordBlock):
    transaction_code = Tcd.WORD_WRITE


class FLnetWordWriteResponse(_Message):
    transaction_code = Tcd.WORD_WRITE + RESPONSE_OFFSET


class FLnetParameterReadRequest(_Message):
    transaction_code = Tcd.PARAMETER_READ


class FLnetParameterReadResponse(_Message):
    transaction_code = Tcd.PARAMETER_READ + RESPONSE_OFFSET
    fields_desc = [
        NameField("node_name"),
        NameField("vendor"),
        NameField("model"),
        *_AREA_FIELDS,
        LEShortField("tw", 0),
        LEShortField("mft", 0),
        NumberField("lks", 0, "<H", as_lks),
        XLEShortField("protocol_version", 0x80),
        NumberField("uls", 0, "<H", as_uls),
        LEShortField("rct", 0),
        LEShortField("refresh_current", 0),
        LEShortField("refresh_max", 0),
        LEShortField("refresh_min", 0),
    ]


class FLnetParameterWriteRequest(_Message):
    transaction_code = Tcd.PARAMETER_WRITE
    fields_desc = [
        NumberField("selector", SELECT_BOTH, "<H", with_name(SELECTOR_NAMES)),
        *_AREA_FIELDS,
        NameField("node_name"),
    ]


class FLnetParameterWriteResponse(_Message):
    transaction_code = Tcd.PARAMETER_WRITE + RESPONSE_OFFSET


class FLnetStopRequest(_Message):
    transaction_code = Tcd.STOP


class FLnetStopResponse(_Message):
    transaction_code = Tcd.STOP + RESPONSE_OFFSET


class FLnetStartRequest(_Message):
    transaction_code = Tcd.START


class FLnetStartResponse(_Message):
    transaction_code = Tcd.START + RESPONSE_OFFSET


class FLnetProfileReadRequest(_Message):
    transaction_code = Tcd.PROFILE_READ


class _ProfileField(XStrField):
    def i2repr(self, pkt: Packet | None, x: Any) -> str:
        profile = decode_profile(x) if isinstance(x, bytes) else None
        if not isinstance(profile, Profile) or profile.beyond_limits:
            return super().i2repr(pkt, x)
        return "\n".join(map(_profile_text, profile.common + profile.device))


def _profile_text(entry: ProfileEntry) -> str:
    if isinstance(entry.value, tuple):
        value = f"({', '.join(map(_profile_text, entry.value))})"
    else:
        value = repr(entry.value)
    return f"{entry.name!r}: {value}" if entry.name else value


class FLnetProfileReadResponse(_Message):
    """It keeps the BER bytes, since one profile has many encodings. `encode_profile` makes them."""

    transaction_code = Tcd.PROFILE_READ + RESPONSE_OFFSET
    fields_desc = [_ProfileField("data", b"")]

    def to_profile(self) -> Profile | None:
        profile = decode_profile(self.data)
        return profile if isinstance(profile, Profile) else None


class FLnetLogReadRequest(_Message):
    transaction_code = Tcd.LOG_READ


class _LogField(FieldListField):
    def i2m(self, pkt: Packet | None, val: Any) -> list[Any]:
        return [*val, *[0] * (LOG_VALUES - len(val))]

    def i2repr(self, pkt: Packet | None, x: Any) -> str:
        lines = [
            f"[{index}] {_counter_name(index)}{value}" for index, value in enumerate(x) if value
        ]
        return "\n".join(lines) or "all zero"


def _counter_name(index: int) -> str:
    if index not in LOG_COUNTERS:
        return ""
    name, grade = LOG_COUNTERS[index]
    return f"{name}: " if grade is Grade.DOCUMENTED else f"{name} ({grade}): "


class FLnetLogReadResponse(_Message):
    """A list of fewer than 128 values is filled up with zeros."""

    transaction_code = Tcd.LOG_READ + RESPONSE_OFFSET
    fields_desc = [_LogField("values", [], LEIntField("value", 0), max_count=LOG_VALUES)]


class FLnetLogClearRequest(_Message):
    transaction_code = Tcd.LOG_CLEAR


class FLnetLogClearResponse(_Message):
    transaction_code = Tcd.LOG_CLEAR + RESPONSE_OFFSET


class FLnetEchoRequest(_Bytes):
    transaction_code = Tcd.ECHO


class FLnetEchoResponse(_Bytes):
    transaction_code = Tcd.ECHO + RESPONSE_OFFSET


class FLnetVendorRequest(_Bytes):
    transaction_code = Tcd.VENDOR


class FLnetVendorResponse(_Bytes):
    transaction_code = Tcd.VENDOR + RESPONSE_OFFSET


class FLnetErrorResponse(_Bytes):
    """Any response whose M_RLT is not 0. Give the header the TCD of the service."""

    def header_defaults(self) -> dict[str, int]:
        return {"m_rlt": RESULT_ERROR}


class FLnetTransparent(_Bytes):
    """Give the header any TCD up to 59999."""

    def header_defaults(self) -> dict[str, int]:
        return {"tcd": _UNCLAIMED_TCD}


class FLnetMessage(_Bytes):
    """Data that fits no other layer: of a version 3 or reserved code, cut short, or a misfit."""
