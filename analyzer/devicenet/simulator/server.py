"""A slave's explicit messages: UCMM, allocate and release, and its objects."""

from functools import partial

from analyzer.devicenet.simulator.messages import (
    CONNECTION,
    CONSUMED_SIZE,
    DEVICENET,
    EPR,
    IDENTITY,
    MAC_ID,
    PRODUCED_SIZE,
    RESPONSE,
    SETTINGS,
    TRANSACTION,
    UCMM_REQUEST,
    UCMM_RESPONSE,
    Channel,
    Choice,
    Group2,
    Identity,
    Request,
    Service,
    group_2,
    word,
)
from analyzer.devicenet.simulator.slave import Slave
from analyzer.model import MILLISECOND
from dissectors.devicenet.identifiers import BIT_RATES, BodyFormat, can_id_of

CLIENT_MESSAGE_ID = 4
BIT_RATE = 2  # the attribute
_CONNECTION_ID = 10
_OWNED, _MAJOR_FAULT = 0x0001, 0x0400  # in the status
_NOT_SUPPORTED = bytes([RESPONSE | Service.ERROR, 0x14, 0xFF])


class Server:
    def __init__(self, slave: Slave, master: int, ucmm_group: int) -> None:
        self._slave = slave
        self._settings = b""
        number = slave.number
        if slave.spec.ucmm:
            self._message_id = slave.random.randrange(5)
            self._can_id = can_id_of(ucmm_group, self._message_id, number)
            slave.listen(can_id_of(3, UCMM_REQUEST, master), self._hear_ucmm)
            slave.listen(can_id_of(ucmm_group, CLIENT_MESSAGE_ID, master), self._hear_dynamic)
        else:
            self._can_id = group_2(number, Group2.RESPONSE)
            slave.listen(group_2(number, Group2.UNCONNECTED), self._hear_unconnected)
            slave.listen(group_2(number, Group2.REQUEST), self._hear_predefined)
        self._channel = Channel(partial(self._transmit, self._can_id))
        self._opened_in = -1  # the life of the slave in which the UCMM connection was opened
        self._master = master

    def _transmit(self, can_id: int, frame: bytes) -> None:
        slave = self._slave
        delay = slave.spec.explicit_ms * slave.random.uniform(0.5, 1) * MILLISECOND
        slave.after(round(delay) + MILLISECOND // 10, lambda: slave.port.send(can_id, frame))

    def _hear_ucmm(self, frame: bytes) -> None:
        slave = self._slave
        if frame[0] & MAC_ID != slave.number:
            return
        response = bytes([frame[0] & TRANSACTION | self._master, RESPONSE | frame[1]])
        self._opened_in = slave.life if frame[1] == Service.OPEN else -1
        if frame[1] == Service.OPEN:
            response += bytes([slave.spec.body_format, self._message_id]) + word(_CONNECTION_ID)
        self._transmit(can_id_of(3, UCMM_RESPONSE, slave.number), response)

    def _hear_dynamic(self, frame: bytes) -> None:
        if frame[0] & MAC_ID == self._slave.number and self._opened_in == self._slave.life:
            self._hear(bytes([frame[0] & ~MAC_ID | self._master]) + frame[1:])

    def _hear_predefined(self, frame: bytes) -> None:
        if Choice.EXPLICIT in self._slave.choice:
            self._hear(frame)

    def _hear_unconnected(self, frame: bytes) -> None:
        self._respond(frame[0], Request.unpack(frame[1:], BodyFormat.CLASS_8_INSTANCE_8))

    def _hear(self, frame: bytes) -> None:
        """The frame has the header that the response will have."""
        if body := self._channel.hear(frame):
            self._respond(frame[0], Request.unpack(body, self._slave.spec.body_format))

    def _respond(self, header: int, request: Request) -> None:
        faults, header = self._slave.faults, header & (TRANSACTION | MAC_ID)
        reads_settings = (request.service, request.class_id) == (Service.GET, SETTINGS)
        if reads_settings and faults.strikes("no-response"):
            return
        if reads_settings and faults.strikes("error-response"):
            self._channel.send(header, _NOT_SUPPORTED)
        else:
            self._channel.send(header, bytes([RESPONSE | request.service]) + self._serve(request))

    def _serve(self, request: Request) -> bytes:
        slave = self._slave
        if request.service == Service.ALLOCATE:
            slave.allocate(Choice(request.data[0]))
            return bytes([slave.spec.body_format])
        if request.service == Service.RELEASE:
            slave.allocate(Choice(0))
            return b""
        if request.service == Service.GET:
            return self._read(request)
        if (request.class_id, request.attribute) == (CONNECTION, EPR):
            return word(slave.set_epr(request.instance, int.from_bytes(request.data, "little")))
        self._settings = request.data
        return b""

    def _read(self, request: Request) -> bytes:
        if request.class_id == IDENTITY:
            return self._identity(Identity(request.attribute or 0))
        if request.class_id == CONNECTION:
            sizes = self._slave.sizes(request.instance)
            return word(sizes[(PRODUCED_SIZE, CONSUMED_SIZE).index(request.attribute)])
        if (request.class_id, request.attribute) == (DEVICENET, BIT_RATE):
            return bytes([BIT_RATES.index(self._slave.bus.bitrate)])
        return self._settings or word(0)

    def _identity(self, attribute: Identity) -> bytes:
        slave, spec = self._slave, self._slave.spec
        if attribute is Identity.STATUS:
            return word(_OWNED | _MAJOR_FAULT * slave.faults.strikes("major-fault"))
        return {
            Identity.VENDOR: word(spec.vendor_id),
            Identity.DEVICE_TYPE: word(spec.device_type),
            Identity.PRODUCT_CODE: word(spec.product_code),
            Identity.REVISION: bytes([1, 1]),
            Identity.SERIAL: slave.serial.to_bytes(4, "little"),
            Identity.NAME: bytes([len(spec.name)]) + spec.name.encode("ascii"),
        }[attribute]
