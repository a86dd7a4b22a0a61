"""The codes in explicit messages. Their names are English until they are translated."""

from enum import IntEnum

from dissectors.language import translatable

RESPONSE_BIT = 0x80
NO_ADDITIONAL_STATUS = 0xFF


class Service(IntEnum):
    GET_ALL = 0x01
    SET_ALL = 0x02
    RESET = 0x05
    START = 0x06
    STOP = 0x07
    CREATE = 0x08
    DELETE = 0x09
    APPLY = 0x0D
    GET_ONE = 0x0E
    SET_ONE = 0x10
    ERROR = 0x14
    RESTORE = 0x15
    SAVE = 0x16
    ALLOCATE = 0x4B
    RELEASE = 0x4C
    HEARTBEAT = 0x4D
    SHUTDOWN = 0x4E
    # On UCMM's own identifiers.
    OPEN = ALLOCATE
    CLOSE = RELEASE


class ObjectClass(IntEnum):
    IDENTITY = 0x01
    MESSAGE_ROUTER = 0x02
    DEVICENET = 0x03
    ASSEMBLY = 0x04
    CONNECTION = 0x05
    ACK_HANDLER = 0x2B


_FIRST_OF_A_CLASS = 0x32  # from here on, a code means what its class or its vendor says

SERVICE_NAMES: dict[int, str] = {
    Service.GET_ALL: translatable("get all"),
    Service.SET_ALL: translatable("set all"),
    0x03: translatable("get list"),
    0x04: translatable("set list"),
    Service.RESET: translatable("reset"),
    Service.START: translatable("start"),
    Service.STOP: translatable("stop"),
    Service.CREATE: translatable("create"),
    Service.DELETE: translatable("delete"),
    0x0A: translatable("multiple services"),
    Service.APPLY: translatable("apply"),
    Service.GET_ONE: translatable("get"),
    Service.SET_ONE: translatable("set"),
    0x11: translatable("find next"),
    Service.ERROR: translatable("error"),
    Service.RESTORE: translatable("restore"),
    Service.SAVE: translatable("save"),
    0x17: translatable("no operation"),
    0x18: translatable("get member"),
    0x19: translatable("set member"),
    0x1A: translatable("insert member"),
    0x1B: translatable("remove member"),
    Service.ALLOCATE: translatable("allocate"),
    Service.RELEASE: translatable("release"),
    Service.HEARTBEAT: translatable("heartbeat"),
    Service.SHUTDOWN: translatable("shutdown"),
}
UCMM_SERVICE_NAMES: dict[int, str] = {
    Service.OPEN: translatable("open"),
    Service.CLOSE: translatable("close"),
}

CLASS_NAMES: dict[int, str] = {
    ObjectClass.IDENTITY: translatable("identity"),
    ObjectClass.MESSAGE_ROUTER: translatable("message router"),
    ObjectClass.DEVICENET: translatable("DeviceNet"),
    ObjectClass.ASSEMBLY: translatable("assembly"),
    ObjectClass.CONNECTION: translatable("connection"),
    0x06: translatable("connection manager"),
    0x07: translatable("register"),
    0x08: translatable("discrete input"),
    0x09: translatable("discrete output"),
    0x0A: translatable("analog input"),
    0x0B: translatable("analog output"),
    0x0E: translatable("presence sensing"),
    0x0F: translatable("parameter"),
    0x10: translatable("parameter group"),
    0x1D: translatable("discrete input group"),
    0x1E: translatable("discrete output group"),
    0x20: translatable("analog input group"),
    0x21: translatable("analog output group"),
    0x23: translatable("position sensor"),
    0x24: translatable("position controller supervisor"),
    0x25: translatable("position controller"),
    0x28: translatable("motor data"),
    0x29: translatable("control supervisor"),
    0x2A: translatable("AC/DC drive"),
    ObjectClass.ACK_HANDLER: translatable("acknowledge handler"),
    0x2C: translatable("overload"),
    0x2D: translatable("soft start"),
    0x30: translatable("device supervisor"),
    0x31: translatable("analog sensor"),
    0x32: translatable("analog actuator"),
    0x33: translatable("single-stage controller"),
    0x34: translatable("gas calibration"),
    0x37: translatable("file"),
    0x39: translatable("safety supervisor"),
    0x3A: translatable("safety validator"),
}

ATTRIBUTE_NAMES: dict[int, dict[int, str]] = {
    ObjectClass.IDENTITY: {
        1: translatable("vendor"),
        2: translatable("device type"),
        3: translatable("product code"),
        4: translatable("revision"),
        5: translatable("status"),
        6: translatable("serial number"),
        7: translatable("product name"),
        8: translatable("state"),
        9: translatable("configuration value"),
        10: translatable("heartbeat interval"),
    },
    ObjectClass.DEVICENET: {
        1: translatable("MAC ID"),
        2: translatable("bit rate"),
        3: translatable("action at bus-off"),
        4: translatable("bus-off count"),
        5: translatable("allocation"),
    },
    ObjectClass.ASSEMBLY: {3: translatable("data"), 4: translatable("size")},
    ObjectClass.CONNECTION: {
        1: translatable("state"),
        2: translatable("instance type"),
        3: translatable("transport class and trigger"),
        4: translatable("produced identifier"),
        5: translatable("consumed identifier"),
        6: translatable("initial characteristics"),
        7: translatable("produced size"),
        8: translatable("consumed size"),
        9: translatable("EPR"),
        12: translatable("action at timeout"),
        13: translatable("produced path length"),
        14: translatable("produced path"),
        15: translatable("consumed path length"),
        16: translatable("consumed path"),
        17: translatable("production inhibit time"),
    },
    ObjectClass.ACK_HANDLER: {
        1: translatable("acknowledge timer"),
        2: translatable("retry limit"),
        3: translatable("producing connection"),
    },
}

STATUS_NAMES: dict[int, str] = {
    0x02: translatable("no resource"),
    0x03: translatable("bad parameter value"),
    0x04: translatable("bad path"),
    0x05: translatable("unknown path"),
    0x08: translatable("service not supported"),
    0x09: translatable("bad value"),
    0x0B: translatable("already so"),
    0x0C: translatable("object state conflict"),
    0x0D: translatable("object exists already"),
    0x0E: translatable("read-only"),
    0x0F: translatable("not permitted"),
    0x10: translatable("device state conflict"),
    0x11: translatable("reply too big"),
    0x13: translatable("too little data"),
    0x14: translatable("attribute not supported"),
    0x15: translatable("too much data"),
    0x16: translatable("no such object"),
    0x18: translatable("nothing stored"),
    0x19: translatable("storing failed"),
    0x1F: translatable("vendor's own error"),
    0x20: translatable("bad parameter"),
    0x28: translatable("no such member"),
    0x29: translatable("read-only member"),
    0x2A: translatable("failure of a group 2 only server"),
    0x2C: translatable("write-only"),
}
OWNED_BY_ANOTHER = (0x0C, 0x01)
"""The general and additional status that refuse an allocate or a release."""


def service_name(code: int, class_id: int | None = None, is_ucmm: bool = False) -> str:
    """`code` may have the response bit. Without a class, 4B to 4E have their usual meanings."""
    code &= ~RESPONSE_BIT
    if is_ucmm and code in UCMM_SERVICE_NAMES:
        return UCMM_SERVICE_NAMES[code]
    is_allocation = class_id == ObjectClass.DEVICENET and code in UCMM_SERVICE_NAMES
    if code in SERVICE_NAMES and (code < _FIRST_OF_A_CLASS or class_id is None or is_allocation):
        return SERVICE_NAMES[code]
    return translatable("service 0x{code:02x}", code=code)


def class_name(class_id: int) -> str:
    return CLASS_NAMES.get(class_id) or translatable("class 0x{code:02x}", code=class_id)


def attribute_name(class_id: int, attribute: int) -> str:
    known = ATTRIBUTE_NAMES.get(class_id, {}).get(attribute)
    return known or translatable("attribute {number}", number=attribute)


def status_name(general: int, additional: int | None = None) -> str:
    name = STATUS_NAMES.get(general) or translatable("status 0x{code:02x}", code=general)
    if additional is None or additional == NO_ADDITIONAL_STATUS:
        return name
    return translatable("{status}, additional status 0x{code:02x}", status=name, code=additional)
