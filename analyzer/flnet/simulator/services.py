"""The message services: what a client asks, and what a server answers."""

import struct
from collections.abc import Callable
from dataclasses import dataclass

from analyzer.flnet.simulator.device import LOG_COUNTERS, Device
from analyzer.flnet.simulator.effects import LiveFault
from analyzer.flnet.simulator.frames import Frame
from analyzer.flnet.simulator.scenario import Area, Service, Traffic
from analyzer.model.units import MILLISECOND
from dissectors.flnet.codes import (
    RESPONSE_OFFSET,
    RESULT_ERROR,
    RESULT_NORMAL,
    RESULT_UNSUPPORTED,
    Tcd,
)
from dissectors.flnet.header import P_TYPE
from dissectors.flnet.names import decode_name, encode_name, encode_names

MAX_RESENDS = 3
_STORE_BYTES = 0x2_0000  # the virtual address space that block reads and writes reach
_ADDRESS_ERROR = struct.pack("<h", -1)
_PARAMETER_WRITE = struct.Struct("<5H10s")
_WRITE_AREAS, _WRITE_NAME = 1, 2
_BYTES_PER_UNIT = {Tcd.BYTE_READ: 1, Tcd.BYTE_WRITE: 1, Tcd.WORD_READ: 2, Tcd.WORD_WRITE: 2}
_SEQUENCE, _INTEGER, _PRINTABLE_STRING = 0x30, 0x02, 0x13


@dataclass(eq=False)
class Message:
    to: int
    tcd: int
    body: bytes = b""
    m_add: int = 0
    m_sz: int = 0
    m_rlt: int = RESULT_NORMAL
    request_seq: int | None = None  # set in a response
    due: int = 0
    seq: int = 0
    sends: int = 0
    max_resends: int = MAX_RESENDS
    # What a fault adds:
    cause: LiveFault | None = None
    seq_shift: int = 0
    acks_to_overlook: int = 0
    follower: "Message | None" = None


def request_for(traffic: Traffic, client: Device) -> Message:
    data = client.random.randbytes(traffic.size)
    if traffic.service is Service.TRANSPARENT:
        return Message(traffic.to, traffic.tcd, data)
    tcd = Tcd[traffic.service.name]
    if tcd in _BYTES_PER_UNIT:
        unit = _BYTES_PER_UNIT[tcd]
        units = traffic.size // unit
        body = data[: units * unit] if tcd in (Tcd.BYTE_WRITE, Tcd.WORD_WRITE) else b""
        return Message(traffic.to, tcd, body, traffic.address, units)
    if tcd is Tcd.PARAMETER_WRITE:
        name = encode_name(f"UNIT{traffic.to}")
        return Message(traffic.to, tcd, _PARAMETER_WRITE.pack(_WRITE_NAME, 0, 0, 0, 0, name))
    return Message(traffic.to, tcd, data if tcd in (Tcd.ECHO, Tcd.VENDOR) else b"")


def areas_request(to: int, area1: Area, area2: Area) -> Message:
    body = _PARAMETER_WRITE.pack(_WRITE_AREAS, *area1, *area2, encode_name(""))
    return Message(to, Tcd.PARAMETER_WRITE, body)


class Server:
    def __init__(self, device: Device) -> None:
        self._device = device
        self._written: dict[int, int] = {}
        self._services: dict[int, Callable[[Frame], bytes | None]] = {
            **dict.fromkeys(_BYTES_PER_UNIT, self._transfer_block),
            Tcd.PARAMETER_READ: self._read_parameters,
            Tcd.PARAMETER_WRITE: self._write_parameters,
            Tcd.STOP: self._switch,
            Tcd.START: self._switch,
            Tcd.PROFILE_READ: self._read_profile,
            Tcd.LOG_READ: self._read_log,
            Tcd.LOG_CLEAR: self._clear_log,
            Tcd.ECHO: self._echo,
            Tcd.VENDOR: lambda request: request.body[:2],
        }

    def answer(self, request: Frame) -> Message | None:
        """Carry out a request. Anything else, such as a transparent message, has no answer."""
        header, strikes = request.header, self._device.faults.strikes
        service = self._services.get(header.tcd)
        if service is None or (header.tcd == Tcd.ECHO and strikes("no-response")):
            return None
        response = Message(
            request.src, header.tcd + RESPONSE_OFFSET, b"", header.m_add, header.m_sz
        )
        response.request_seq = header.seq
        response.due = self._device.clock.now + self._device.spec.response_ms * MILLISECOND
        if header.tcd == Tcd.LOG_READ and strikes("unsupported"):
            response.m_rlt = RESULT_UNSUPPORTED
        elif (body := service(request)) is None:
            response.m_rlt, response.body = RESULT_ERROR, _ADDRESS_ERROR
        else:
            response.body = body
        return response

    def _transfer_block(self, request: Frame) -> bytes | None:
        header = request.header
        unit = _BYTES_PER_UNIT[Tcd(header.tcd)]
        span = range(header.m_add * unit, (header.m_add + header.m_sz) * unit)
        if span.stop > _STORE_BYTES:
            return None
        if header.tcd in (Tcd.BYTE_WRITE, Tcd.WORD_WRITE):
            self._written.update(zip(span, request.body, strict=True))
            return b""
        if self._device.faults.strikes("error-response"):
            return None
        # Until it is written, each word holds its own address.
        return bytes(self._written.get(at, (at // 2).to_bytes(2, "little")[at % 2]) for at in span)

    def _read_parameters(self, _: Frame) -> bytes:
        device = self._device
        area1, area2, tw, mft = device.advert
        if device.faults.strikes("wrong-parameters"):
            tw = tw % 255 + 1
        cycles = (min(0xFFFF, cycle // MILLISECOND) for cycle in device.cycles)
        words = *area1, *area2, tw, mft, device.lks, P_TYPE, device.uls(), device.rct, *cycles
        body = encode_names(device.names) + struct.pack("<13H", *words)
        return body[:40] if device.faults.strikes("short-response") else body

    def _write_parameters(self, request: Frame) -> bytes:
        device = self._device
        selector, address1, size1, address2, size2, name = _PARAMETER_WRITE.unpack(request.body)
        if selector & _WRITE_NAME:
            device.names = device.names._replace(name=decode_name(name))
        if selector & _WRITE_AREAS and not device.faults.strikes("ignored-write"):
            area1, area2 = Area(address1, size1), Area(address2, size2)
            device.settings = device.settings._replace(area1=area1, area2=area2)
        return b""

    def _switch(self, request: Frame) -> bytes:
        self._device.is_running = request.header.tcd == Tcd.START
        return b""

    def _read_profile(self, _: Frame) -> bytes:
        names = self._device.names
        # fmt: off
        common = ("COMVER", 1, "ID", "SYSPARA", "REV", 1, "REVDATE", (2025, 1, 6),
                  "DVCATEGORY", "PLC", "VENDOR", names.vendor, "DVMODEL", names.model)
        # fmt: on
        is_incomplete = self._device.faults.strikes("incomplete-profile")
        profile = _ber((common[:-4] if is_incomplete else common,))
        return profile[:-20] if self._device.faults.strikes("broken-profile") else profile

    def _read_log(self, _: Frame) -> bytes:
        return struct.pack(f"<{LOG_COUNTERS}I", *(n & 0xFFFF_FFFF for n in self._device.log))

    def _clear_log(self, _: Frame) -> bytes:
        self._device.clear_log()
        return b""

    def _echo(self, request: Frame) -> bytes:
        if self._device.faults.strikes("changed-echo"):
            return bytes([request.body[0] ^ 0xFF]) + request.body[1:]
        return request.body


def _ber(value: object) -> bytes:
    """Enough BER for a profile, in which nothing is longer than 255 bytes."""
    if isinstance(value, tuple):
        tag, content = _SEQUENCE, b"".join(map(_ber, value))
    elif isinstance(value, int):
        tag, content = _INTEGER, value.to_bytes(value.bit_length() // 8 + 1, "big")
    else:
        tag, content = _PRINTABLE_STRING, str(value).encode("ascii", errors="replace")
    length = [len(content)] if len(content) < 0x80 else [0x81, len(content)]
    return bytes([tag, *length]) + content
