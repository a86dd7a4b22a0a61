"""The one description of DeviceNet's fields.

The plain decoder, the Scapy layers, the filter fields and the field tree are made from it.
"""

from dissectors.devicenet import meanings
from dissectors.devicenet.codes import CLASS_NAMES, SERVICE_NAMES, STATUS_NAMES, ObjectClass
from dissectors.devicenet.identifiers import BodyFormat
from dissectors.devicenet.meanings import as_byte_count, as_milliseconds, flags, in_hex, named
from dissectors.devicenet.wire import DATA, Field, Form, Layout
from dissectors.grade import Grade
from dissectors.language import translatable

SPARE = "spare"
_BYTE = in_hex(2)


def _spare(bits: int) -> Field:
    return Field(SPARE, bits, translatable("reserved"), form=Form.SPARE)


def _sized(field: Field, bits: int) -> Field:
    return field._replace(bits=bits)


IS_FRAGMENTED = Field("fragmented", 1, translatable("in fragments"))
XID = Field("xid", 1, translatable("transaction id"))
HEADER_MAC_ID = Field("peer", 6, translatable("MAC ID of the other end"))
HEADER = (IS_FRAGMENTED, XID, HEADER_MAC_ID)

FRAGMENT_TYPE = Field("fragment_type", 2, translatable("fragment type"), meanings.FRAGMENT_TYPES)
FRAGMENT_COUNT = Field("fragment_count", 6, translatable("fragment count"))
FRAGMENT = (FRAGMENT_TYPE, FRAGMENT_COUNT)
ACK_STATUS = Field("ack_status", 8, translatable("status of the ack"), meanings.ACK_STATUSES)

IS_RESPONSE = Field("rr", 1, translatable("request or response"), meanings.DIRECTIONS)
SERVICE = Field("service", 7, translatable("service"), SERVICE_NAMES, named(SERVICE_NAMES, _BYTE))
SERVICE_BYTE = (IS_RESPONSE, SERVICE)

CLASS = Field("class_id", 8, translatable("class"), CLASS_NAMES, named(CLASS_NAMES, _BYTE))
INSTANCE = Field("instance", 8, translatable("instance"))
ATTRIBUTE = Field("attribute", 8, translatable("attribute"))
PATHS: dict[int, Layout] = {
    BodyFormat.CLASS_8_INSTANCE_8: (CLASS, INSTANCE),
    BodyFormat.CLASS_8_INSTANCE_16: (CLASS, _sized(INSTANCE, 16)),
    BodyFormat.CLASS_16_INSTANCE_16: (_sized(CLASS, 16), _sized(INSTANCE, 16)),
    BodyFormat.CLASS_16_INSTANCE_8: (_sized(CLASS, 16), INSTANCE),
}
PATH_SIZE = Field("path_size", 8, translatable("length of the path"), grade=Grade.UNCONFIRMED)
PATH = Field("path", 0, translatable("CIP path"), form=Form.BYTES, grade=Grade.UNCONFIRMED)
CIP_PATH = (PATH_SIZE, PATH)

BODY_FORMAT = Field(
    "body_format", 4, translatable("bits of class and instance"), meanings.BODY_FORMATS
)
GROUP_SELECT = Field("group_select", 4, translatable("group to use"), meanings.GROUPS)
SOURCE_MESSAGE = Field("src_message_id", 4, translatable("the sender's message id"))
DESTINATION_MESSAGE = Field("dest_message_id", 4, translatable("the receiver's message id"))
CONNECTION = Field("connection_id", 16, translatable("connection instance"))
OPEN_REQUEST = (_spare(4), BODY_FORMAT, GROUP_SELECT, SOURCE_MESSAGE)
OPEN_RESPONSE = (_spare(4), BODY_FORMAT, DESTINATION_MESSAGE, SOURCE_MESSAGE, CONNECTION)
CLOSE_REQUEST = (CONNECTION,)

CHOICE = Field("choice", 8, translatable("connections"), None, flags(meanings.CHOICES))
MASTER = Field("master", 8, translatable("master"))
ALLOCATE_REQUEST = (CHOICE, MASTER)
ALLOCATE_RESPONSE = (_spare(4), BODY_FORMAT)
RELEASE_REQUEST = (CHOICE,)

GENERAL_STATUS = Field(
    "general_status", 8, translatable("general status"), STATUS_NAMES, named(STATUS_NAMES, _BYTE)
)
ADDITIONAL_STATUS = Field("additional_status", 8, translatable("additional status"), None, _BYTE)
ERROR_RESPONSE = (GENERAL_STATUS, ADDITIONAL_STATUS)

DEVICE_STATE = Field("device_state", 8, translatable("state"), meanings.DEVICE_STATES)
FAULTS = Field("faults", 8, translatable("fault flags"), None, flags(meanings.FAULT_FLAGS))
CONFIGURATION = Field("configuration", 16, translatable("configuration value"), None, in_hex(4))
HEARTBEAT = (_sized(INSTANCE, 16), DEVICE_STATE, FAULTS, CONFIGURATION)
SHUTDOWN_CODE = Field("shutdown_code", 16, translatable("reason"), meanings.SHUTDOWN_CODES)
SHUTDOWN = (_sized(CLASS, 16), _sized(INSTANCE, 16), SHUTDOWN_CODE)

PORT = Field("port", 7, translatable("physical port"))
VENDOR = Field("vendor", 16, translatable("vendor"), None, meanings.as_vendor)
SERIAL = Field("serial_number", 32, translatable("serial number"), None, meanings.as_serial)
ADDRESS_CHECK = (IS_RESPONSE, PORT, VENDOR, SERIAL)

STROBE_BITS = Field("strobe_bits", 64, translatable("bits set for nodes"), None, meanings.as_nodes)

_IDENTITY = (
    VENDOR,
    Field("device_type", 16, translatable("device type"), meanings.DEVICE_TYPES),
    Field("product_code", 16, translatable("product code")),
    Field("revision", 16, translatable("revision"), None, meanings.as_revision),
    Field("identity_status", 16, translatable("status"), None, flags(meanings.IDENTITY_STATUS, 4)),
    SERIAL,
    Field("product_name", 0, translatable("product name"), form=Form.TEXT),
)
ALL_ATTRIBUTES: dict[int, Layout] = {ObjectClass.IDENTITY: _IDENTITY}
"""What "get all" returns, by class."""

ATTRIBUTES: dict[int, dict[int, Layout]] = {
    ObjectClass.IDENTITY: {
        **{number: (field,) for number, field in enumerate(_IDENTITY, 1)},
        8: (DEVICE_STATE,),
        9: (CONFIGURATION,),
    },
    ObjectClass.DEVICENET: {
        1: (Field("new_mac_id", 8, translatable("MAC ID")),),
        2: (Field("bit_rate", 8, translatable("bit rate"), meanings.BIT_RATE_CODES),),
        4: (Field("bus_off_count", 8, translatable("bus-off count")),),
        5: ALLOCATE_REQUEST,
    },
    ObjectClass.CONNECTION: {
        1: (Field("connection_state", 8, translatable("state"), meanings.CONNECTION_STATES),),
        7: (Field("produced_size", 16, translatable("produced size"), None, as_byte_count),),
        8: (Field("consumed_size", 16, translatable("consumed size"), None, as_byte_count),),
        9: (Field("epr", 16, translatable("EPR"), None, as_milliseconds),),
        17: (
            Field(
                "inhibit_time", 16, translatable("production inhibit time"), None, as_milliseconds
            ),
        ),
    },
}
"""The values of an instance's attributes, by class and attribute."""

LAYOUTS: tuple[Layout, ...] = (
    *(HEADER, FRAGMENT, (ACK_STATUS,), SERVICE_BYTE, *PATHS.values(), CIP_PATH, (ATTRIBUTE,)),
    *(OPEN_REQUEST, OPEN_RESPONSE, CLOSE_REQUEST),
    *(ALLOCATE_REQUEST, ALLOCATE_RESPONSE, RELEASE_REQUEST),
    *(ERROR_RESPONSE, HEARTBEAT, SHUTDOWN, ADDRESS_CHECK, (STROBE_BITS,), _IDENTITY),
    *(layout for layouts in ATTRIBUTES.values() for layout in layouts.values()),
    (DATA,),
)
_ALL = [field for layout in LAYOUTS for field in layout if field.form is not Form.SPARE]
FIELDS = tuple(
    max((field for field in _ALL if field.name == name), key=lambda field: field.bits)
    for name in dict.fromkeys(field.name for field in _ALL)
)
"""Each name once, at its widest."""
