"""Carries out requests, and refuses those that are wrong."""

import struct
from operator import sub

from analyzer.flnet.model.memory import areas_stated
from analyzer.flnet.station.device import Device
from analyzer.flnet.station.events import Message
from analyzer.flnet.station.frames import Frame
from analyzer.model import MILLISECOND
from dissectors.flnet import services
from dissectors.flnet.codes import (
    RESPONSE_OFFSET,
    RESULT_ERROR,
    RESULT_UNSUPPORTED,
    SERVICE_NAMES,
    Tcd,
)
from dissectors.flnet.header import MAX_DATA_BYTES, P_TYPE
from dissectors.flnet.names import encode_names

REQUEST_CODES = range(Tcd.BYTE_READ, Tcd.TOKEN + RESPONSE_OFFSET)
ERROR_CODE = struct.pack("<h", -1)
PROFILE = {"COMVER": 1, "ID": "SYSPARA", "REV": 1, "REVDATE": (2025, 1, 6), "DVCATEGORY": "PLC"}
_PROFILE_FLAWS = {"COMVER": "one", "ID": "WRONG", "REVDATE": (2025, 13, 45)}
_STORE_BYTES = 0x2_0000  # the virtual address space that block reads and writes reach


class Server:
    def __init__(self, device: Device) -> None:
        self._device = device
        self._written: dict[int, int] = {}

    def answer(self, request: Frame) -> Message:
        header, device = request.header, self._device
        tcd = header.tcd + RESPONSE_OFFSET
        response = Message(request.src, tcd, b"", header.m_add, header.m_sz, request_seq=header.seq)
        response.due = device.schedule.now + device.settings.response_time
        if header.tcd not in SERVICE_NAMES:
            response.m_rlt = RESULT_UNSUPPORTED
        elif len(request.data) > MAX_DATA_BYTES or (body := self._serve(request)) is None:
            response.m_rlt, response.body = RESULT_ERROR, ERROR_CODE
        else:
            response.body = body
        return response

    def _serve(self, request: Frame) -> bytes | None:
        """The data of the response, or None for an error."""
        device, tcd = self._device, request.header.tcd
        match services.decode_body(request.header, request.data), tcd:
            case services.Misfit() | services.CutShort(), _:
                return None
            case services.BlockRead() | services.BlockWrite() as block, _:
                return self._transfer_block(block)
            case services.ParameterWrite() as write, _:
                return self._write_parameters(write)
            case _, Tcd.PARAMETER_READ:
                return self._read_parameters()
            case _, Tcd.PROFILE_READ:
                _, vendor, model = (n.encode("ascii", "replace").decode() for n in device.names)
                flaws = _PROFILE_FLAWS if device.policy.strikes("bad-profile") else {}
                profile = PROFILE | {"VENDOR": vendor, "DVMODEL": model} | flaws
                return services.encode_profile(profile)
            case _, Tcd.LOG_READ:
                counts = map(sub, device.log, device.log_at_clearing)
                return b"".join(struct.pack("<I", count & 0xFFFF_FFFF) for count in counts)
            case _, Tcd.LOG_CLEAR:
                device.log_at_clearing = device.log.copy()
            case _, Tcd.STOP if device.policy.strikes("ignored-stop"):
                pass
            case _, Tcd.STOP | Tcd.START:
                device.is_running = tcd == Tcd.START
        return {Tcd.ECHO: request.data, Tcd.VENDOR: request.data[:2]}.get(Tcd(tcd), b"")

    def _transfer_block(self, block: services.BlockRead | services.BlockWrite) -> bytes | None:
        unit = 2 if block.in_words else 1
        span = range(block.address * unit, (block.address + block.size) * unit)
        if span.stop > _STORE_BYTES or not 0 < len(span) <= MAX_DATA_BYTES:
            return None
        if isinstance(block, services.BlockWrite):
            self._written.update(zip(span, block.data, strict=True))
            return b""
        # Until it is written, each word holds its own address.
        return bytes(self._written.get(at, (at // 2).to_bytes(2, "little")[at % 2]) for at in span)

    def _read_parameters(self) -> bytes:
        device = self._device
        area1, area2, tw, mft = device.advert
        cycles = (min(0xFFFF, cycle // MILLISECOND) for cycle in device.cycles)
        lks = device.policy.lks(device.lks)
        words = *area1, *area2, tw, mft, lks, P_TYPE, device.uls(), device.rct, *cycles
        return encode_names(device.names) + struct.pack("<13H", *words)

    def _write_parameters(self, write: services.ParameterWrite) -> bytes | None:
        device = self._device
        area1, area2 = areas_stated(write)
        advert = device.configured._replace(area1=area1, area2=area2)
        if (
            write.selector not in services.SELECTOR_NAMES
            or (write.sets_areas and not advert.is_in_range)
            or (write.sets_name and "\N{REPLACEMENT CHARACTER}" in write.name)
        ):
            return None
        if write.sets_name:
            device.names = device.names._replace(name=write.name)
        if write.sets_areas and not device.policy.strikes("ignored-write"):
            device.configured = advert
        return b""
