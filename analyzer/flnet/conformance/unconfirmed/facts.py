"""The facts, and the notes that are kept on them for one node."""

from collections import defaultdict

from analyzer.findings.check.unconfirmed import Agreement, Sighting
from analyzer.model import Text

MAX_SIGHTINGS = 4
"""Of one fact at one node, with the same agreement."""

ASSUMED = {
    "mode": Text(
        "MODE has 0x8000 set with a separate token, and clear with an attached one. Version 2.00 "
        "is 0x8200."
    ),
    "m-ctl.cyclic": Text("M_CTL is 0x01000000 in a token or cyclic frame without ACKs."),
    "m-ctl.join": Text("M_CTL is 0x01000000 in a trigger or a participation request."),
    "m-ctl.unicast": Text("M_CTL is 0x02000000 in a 1:1 message."),
    "m-ctl.broadcast": Text("M_CTL is 0x01000000 in a 1:n message."),
    "m-ctl.ack": Text("M_CTL has 0x08000000 set in a frame with ACKs."),
    "address.upper": Text("The upper half of SA and DA is 0x0001."),
    "ack.place": Text("ACKs ride in the last cyclic block, ahead of its data."),
    "ack.layout": Text(
        "ACKs have a 4-byte head, and then each its TCD, status, node address, V_SEQ and SEQ."
    ),
    "ack.bsize": Text("BSIZE counts the ACKs."),
    "cbn.base": Text("Blocks are counted from 1."),
    "tfl.split": Text("TFL of split data is one header plus all the data."),
    "joining.length": Text("A trigger or a participation request has 96 bytes."),
    "joining.names": Text("It holds node name, vendor and model after the header, 10 bytes each."),
    "overlap.turns": Text("A node that flags an overlap still takes turns."),
    "ip.unicast": Text("A 1:1 message goes by IP unicast."),
    "ip.broadcast": Text("A 1:n message goes by IP broadcast."),
    "seq.response": Text("A response counts in its own sender's SEQ."),
    "seq.restart": Text("With a new V_SEQ, SEQ starts again from 1."),
    "resend.delay": Text("A message without an ACK is sent again after 100 ms."),
    "word-read.size": Text("M_SZ of a word block read counts words."),
    "vendor.layout": Text("A vendor message names its vendor, at a place that we do not know."),
    "log.counters": Text(
        "Log counters 12-15, 18-21, 43, 44, 49-52 and 72-77 count what 'flnet messages -V' says."
    ),
    "version3": Text("Codes 65017-65028, their responses and UDP port 55004 belong to version 3."),
}
"""The ids are public: add to them, but rename nothing."""


class Notes:
    def __init__(self) -> None:
        self.sightings: defaultdict[str, list[Sighting]] = defaultdict(list)

    def add(self, fact: str, agrees: bool | None, seen: Text, frame: int) -> None:
        """`agrees` is None if the frames cannot settle it. What repeats keeps its first frame."""
        sighting = Sighting(agreement_of(agrees), seen, frame)
        alike = [each.seen for each in self.sightings[fact] if each.agreement is sighting.agreement]
        if len(alike) < MAX_SIGHTINGS and seen not in alike:
            self.sightings[fact].append(sighting)

    def replace(self, fact: str, agrees: bool | None, seen: Text, frame: int) -> None:
        self.sightings[fact] = [Sighting(agreement_of(agrees), seen, frame)]


def agreement_of(agrees: bool | None) -> Agreement:
    if agrees is None:
        return Agreement.UNDECIDED
    return Agreement.AGREES if agrees else Agreement.DIFFERS


def describe_control(m_ctl: int) -> Text:
    return Text("M_CTL 0x{value:08X}", value=m_ctl)
