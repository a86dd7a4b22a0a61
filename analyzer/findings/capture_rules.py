"""The quality of the capture, kept apart from faults of the network."""

from analyzer.findings.rule import NOTE, WARNING, Rule
from analyzer.model import Text
from dissectors.grade import Grade

_OUR_OWN = Text("Our own check of the capture. It says nothing about a device.")

RULES = (
    Rule(
        "capture.gap",
        WARNING,
        Text("The capture missed frames"),
        meaning=Text(
            "On a ring, the order of turns or a sender's IP ids show frames that are not in the "
            "capture. On a bus, frames of several nodes are missing at once, and the master did "
            "not react. "
            "Findings within 60 s that rest on a missing frame are doubtful."
        ),
        advice=Text(
            "Capture again with no other programs running, and without a USB hub in between. For "
            "FL-net, use a wired port."
        ),
        basis=_OUR_OWN,
    ),
    Rule(
        "capture.drops",
        WARNING,
        Text("The capture tool lost packets"),
        meaning=Text(
            "The capture's own counters, or a CAN adapter's overflow, say that packets were lost: "
            "the tool could not keep up, or could not listen. Findings near the loss that rest on "
            "a missing frame are doubtful."
        ),
        advice=Text(
            "If the link went down or the laptop slept, mend that. Otherwise capture again with a "
            "larger buffer and no live display, for example with dumpcap -B 64 or candump -l "
            "-r 8000000."
        ),
        basis=_OUR_OWN,
    ),
    Rule(
        "capture.truncated",
        WARNING,
        Text("The file is cut short or damaged"),
        meaning=Text("The file was analyzed up to the damage. What came after it is unknown."),
        advice=Text(
            "Copy the file again. Stop the capture tool before you copy a file or switch the "
            "laptop off."
        ),
        basis=_OUR_OWN,
    ),
    Rule(
        "capture.unreadable",
        WARNING,
        Text("Some lines of the log cannot be read"),
        meaning=Text(
            "They were left out. Where one lies between frames and may have been a frame itself, "
            "findings within 60 s that rest on a missing frame are doubtful."
        ),
        advice=Text(
            "Use the file as the tool saved it, not a copy from a terminal or an editor. If the "
            "lines are only remarks, delete them. In Vector's tools, log ids as numbers, not as "
            "names."
        ),
        basis=_OUR_OWN,
    ),
    Rule(
        "capture.snaplen",
        WARNING,
        Text("Packets were cut short when captured"),
        meaning=Text(
            "The capture tool kept only the start of each packet. With whole headers the network "
            "can be judged, but not the data."
        ),
        advice=Text("Capture again without a snap length limit (tcpdump -s 0)."),
        basis=_OUR_OWN,
    ),
    Rule(
        "capture.clock",
        WARNING,
        Text("The capture's clock cannot be trusted throughout"),
        meaning=Text(
            "The clock ran backwards, left and came back, or stood still; or two captures were "
            "merged whose clocks are too far apart. Timing is not judged there."
        ),
        advice=Text(
            "Turn off time synchronisation while capturing. If the capture was merged from "
            "several, analyze each of those alone."
        ),
        basis=_OUR_OWN,
    ),
    Rule(
        "capture.stall",
        NOTE,
        Text("The laptop stamped some frames late"),
        meaning=Text(
            "After a pause, frames are stamped closer together than the wire can carry them: the "
            "adapter's driver held them back. None is lost, and timing is not judged there."
        ),
        advice=Text(
            "For true times, close other programs, and use a built-in network port, or a CAN "
            "adapter that stamps frames itself."
        ),
        basis=_OUR_OWN,
    ),
    Rule(
        "capture.order",
        NOTE,
        Text("Some frames were put back in order"),
        meaning=Text(
            "An adapter with several receive queues, or a mirror port, can swap frames that are "
            "close together. Where only the other order makes sense, that order is judged."
        ),
        advice=Text(
            "If it is always the same node, capture at a hub or a tap to rule out the node itself."
        ),
        basis=_OUR_OWN,
    ),
    Rule(
        "capture.duplicate",
        NOTE,
        Text("The capture holds copies of frames"),
        meaning=Text(
            "A mirror port can record a broadcast more than once, and so can a second interface "
            "or a second laptop. The copies are left out."
        ),
        advice=Text(
            "Mirror one port only, for a smaller file. If no mirror port was used, look for a loop "
            "between switches."
        ),
        basis=_OUR_OWN,
    ),
    Rule(
        "capture.foreign",
        NOTE,
        Text("The capture holds other traffic"),
        meaning=Text(
            "These packets are neither FL-net nor DeviceNet. They are counted, and only ARP is "
            "read."
        ),
        advice=Text(
            "On Ethernet a little is normal, but much of it can delay FL-net's token: keep office "
            "traffic off that network. A DeviceNet bus should carry no other CAN traffic."
        ),
        basis=_OUR_OWN,
    ),
    Rule(
        "capture.no-unicast",
        NOTE,
        Text("The capture does not see 1:1 messages"),
        meaning=Text(
            "There are ACKs for messages that the capture lacks. An ordinary switch port gets only "
            "broadcasts, which is enough to judge the ring but not its messages."
        ),
        advice=Text("To see messages, capture at a hub, a mirror port or a tap."),
        basis=_OUR_OWN,
        grade=Grade.UNCONFIRMED,
    ),
    Rule(
        "capture.limit",
        WARNING,
        Text("The capture holds more than can be followed"),
        meaning=Text(
            "There are more networks, findings or pairs of messaging nodes than the analyzer "
            "follows. The finding says what was left out."
        ),
        advice=Text("Cut the capture down to the network in question with a Wireshark filter."),
        basis=_OUR_OWN,
    ),
)
