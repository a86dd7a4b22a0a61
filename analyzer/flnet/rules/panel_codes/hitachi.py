"""Hitachi S10mini with the LQE000 module: the CPU's indicator, and the codes of failed requests."""

from analyzer.findings.rule import PanelCode, hex_spellings
from analyzer.model import Text, translatable

_DEVICE = translatable("Hitachi S10mini LQE000")


def _source(table: str) -> Text:
    return Text("Hitachi S10mini LQE000 manual, 8.4, table {table}.", table=table)


def _protocol_error(code: str, meaning: Text, *rules: str) -> PanelCode:
    return PanelCode(_DEVICE, code, meaning, rules, _source("8-4"))


def _halt(code: str, cause: Text) -> PanelCode:
    meaning = Text("The module has halted: {cause}.", cause=cause)
    return PanelCode(_DEVICE, code, meaning, (), _source("8-5"))


def _module_fault(code: str, fault: Text) -> PanelCode:
    return _halt(
        code, Text("{fault}. It may be defective; Hitachi says to replace it", fault=fault)
    )


def _request_error(digits: str, cause: Text, *rules: str) -> PanelCode:
    meaning = Text("A message request of the PLC's program failed: {cause}.", cause=cause)
    spellings = hex_spellings(digits)
    return PanelCode(
        _DEVICE, f"0x{digits}", meaning, rules, _source("8-7"), other_spellings=spellings
    )


CODES = (
    _protocol_error(
        "LER",
        Text("The module is not in the ring. It also shows this while it is joining."),
        "node.left",
        "join.ignored",
    ),
    _protocol_error(
        "PER",
        Text("The module rejects its settings. If they are right, the module may be defective."),
    ),
    _protocol_error(
        "ADBL",
        Text(
            "The module's part of common memory overlaps another node's. It has set its own areas "
            "to zero, so enter them again once the overlap is gone."
        ),
        "memory.overlap",
    ),
    _protocol_error(
        "NDBL",
        Text(
            "Another node has the module's node number. The module stays out of the ring until it "
            "is switched off and on, or Hitachi's set-up tool tells it to join."
        ),
        "node.duplicate",
    ),
    _protocol_error(
        "TABT",
        Text(
            "The module held the token too long three times running, and has left the ring. It may "
            "be defective."
        ),
        "token.hold",
        "token.timeout",
    ),
    _module_fault("BUS", Text("a bus error")),
    _module_fault("ADDR", Text("an address error in its processor")),
    _module_fault("ILLG", Text("an illegal instruction")),
    _module_fault("ZERO", Text("a division by zero")),
    _module_fault("PRIV", Text("a privilege violation")),
    _module_fault("FMAT", Text("a format error in its processor")),
    _module_fault("SINT", Text("a spurious interrupt")),
    _module_fault("EXCP", Text("an unexpected exception")),
    _module_fault("PTY", Text("a parity error")),
    _halt("MDSW", Text("its module number switch is set wrongly")),
    _module_fault("ROM1", Text("a bad checksum in ROM 1")),
    _module_fault("RAM1", Text("a failed test of RAM 1")),
    _module_fault("RAM2", Text("a failed test of RAM 2")),
    _module_fault("ROM3", Text("a bad checksum in ROM 3")),
    _halt("IPNG", Text("it has not been given an IP address")),
    _module_fault("MAC", Text("it has no MAC address")),
    _module_fault("PRG", Text("an error in its firmware")),
    _request_error("0001", Text("the other node answered with an error"), "message.failed"),
    _request_error("0002", Text("the other node lacks the service"), "message.unsupported"),
    _request_error("FE00", Text("a parameter is wrong, or no transparent message is waiting")),
    _request_error("FE01", Text("this module is not in the ring"), "node.left"),
    _request_error("FE02", Text("the other node is not in the ring"), "node.left"),
    _request_error("FE03", Text("the request before it is still under way")),
    _request_error("FE04", Text("no ACK came"), "message.retransmit"),
    _request_error("FE06", Text("no response came within 30 s"), "message.no-response"),
    _request_error("FE08", Text("the ACK reports a wrong sequence number"), "message.ack-error"),
    _request_error("FE09", Text("the ACK reports a wrong sequence version"), "message.ack-error"),
    _request_error("FE12", Text("the other node's message queue is full"), "message.ack-error"),
    _request_error("FE13", Text("the other node is not initialised yet"), "message.ack-error"),
    _request_error("FE16", Text("the other node rejects the message's size"), "message.ack-error"),
)
