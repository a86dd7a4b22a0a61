"""What an error frame of SocketCAN says. It describes the adapter that captured, not a node."""

from typing import NamedTuple

from dissectors.can import BUS_ERROR, BUS_OFF, CONTROLLER, NO_ACK, PROTOCOL, CanFrame
from dissectors.language import translatable


class ErrorFlag(NamedTuple):
    name: str
    """Wireshark's, after `can.err.`"""
    error_class: int
    meaning: str
    byte: int | None = None
    mask: int = 0

    def read(self, frame: CanFrame) -> bool | None:
        """None if the frame has no such flag."""
        has_class = bool(frame.can_id & self.error_class)
        if self.byte is None:
            return has_class if frame.is_error else None
        if frame.is_error and has_class and self.byte < len(frame.data):
            return bool(frame.data[self.byte] & self.mask)
        return None


ERROR_FLAGS = (
    ErrorFlag("tx_timeout", 0x001, translatable("timeout while sending")),
    ErrorFlag("lostarb", 0x002, translatable("lost arbitration")),
    ErrorFlag("ctrl", CONTROLLER, translatable("the controller's state")),
    ErrorFlag("ctrl.rx_overflow", CONTROLLER, translatable("receive overflow"), 1, 0x01),
    ErrorFlag("ctrl.tx_overflow", CONTROLLER, translatable("send overflow"), 1, 0x02),
    ErrorFlag("ctrl.rx_warning", CONTROLLER, translatable("many receive errors"), 1, 0x04),
    ErrorFlag("ctrl.tx_warning", CONTROLLER, translatable("many send errors"), 1, 0x08),
    ErrorFlag("ctrl.rx_passive", CONTROLLER, translatable("error-passive as receiver"), 1, 0x10),
    ErrorFlag("ctrl.tx_passive", CONTROLLER, translatable("error-passive as sender"), 1, 0x20),
    ErrorFlag("ctrl.active", CONTROLLER, translatable("error-active again"), 1, 0x40),
    ErrorFlag("prot", PROTOCOL, translatable("protocol violation")),
    ErrorFlag("prot.type.bit", PROTOCOL, translatable("bit error"), 2, 0x01),
    ErrorFlag("prot.type.form", PROTOCOL, translatable("form error"), 2, 0x02),
    ErrorFlag("prot.type.stuff", PROTOCOL, translatable("stuff error"), 2, 0x04),
    ErrorFlag("trx", 0x010, translatable("transceiver fault")),
    ErrorFlag("ack", NO_ACK, translatable("no ACK")),
    ErrorFlag("busoff", BUS_OFF, translatable("bus-off")),
    ErrorFlag("buserror", BUS_ERROR, translatable("bus error")),
    ErrorFlag("restarted", 0x100, translatable("controller restarted")),
)


def errors_in(frame: CanFrame) -> list[ErrorFlag]:
    """A class is left out where the data says more of it."""
    found = [flag for flag in ERROR_FLAGS if flag.read(frame)]
    detailed = {flag.error_class for flag in found if flag.byte is not None}
    return [flag for flag in found if flag.byte is not None or flag.error_class not in detailed]
