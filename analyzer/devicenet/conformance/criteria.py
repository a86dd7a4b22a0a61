"""For each rule that judges a device: what is expected, what shows it, and how to exercise it."""

from typing import NamedTuple

from analyzer.devicenet.model.results import BusNode, BusReport
from analyzer.findings.check.judging import Criterion
from analyzer.model import Text, counted


class Subject(NamedTuple):
    bus: BusReport
    node: BusNode


def _messages_of_stated_size(subject: Subject) -> int:
    """A size that was learnt from the messages themselves cannot show that they are right."""
    bus, node = subject
    if node.role != "master":
        return node.io_messages if node.sizes_are_stated else 0
    slaves = [each for each in bus.nodes if each.role == "slave" and each.connections]
    if slaves and all(slave.sizes_are_stated for slave in slaves):
        return node.io_messages
    if sum(each.role == "master" for each in bus.nodes) > 1:
        return 0
    polls = sum(s.polls for s in slaves if s.sizes_are_stated and s.connections == ("poll",))
    return min(polls, node.io_messages)


CRITERIA: dict[str, Criterion[Subject]] = {
    "dnet.size": Criterion(
        Text("Each I/O message is as long as its connection's size, or empty."),
        _messages_of_stated_size,
        lambda n: counted(
            n, "1 I/O message, of the stated size.", "{count:,} I/O messages, of the stated size."
        ),
        Text(
            "Start the capture, then restart the master or the slave, so that the master reads "
            "the sizes before it starts I/O."
        ),
    ),
    "dnet.fragment": Criterion(
        Text("The fragments of a message come in order, and none is missing."),
        lambda subject: subject.node.fragmented_messages,
        lambda n: counted(
            n, "1 fragmented message, whole.", "{count:,} fragmented messages, all whole."
        ),
        Text(
            "Have it send over 8 bytes of I/O, or a long explicit message, such as its product "
            "name."
        ),
    ),
    "dnet.malformed": Criterion(
        Text("Each frame has all the bytes that its kind needs."),
        lambda subject: subject.node.frames,
        lambda n: counted(n, "1 frame, well formed.", "{count:,} frames, all well formed."),
        Text("Switch the device on, on the network that is captured."),
    ),
}
