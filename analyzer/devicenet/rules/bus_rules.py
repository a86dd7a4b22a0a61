"""What can go wrong on a DeviceNet bus."""

from analyzer.findings.rule import ERROR, NOTE, WARNING, Rule
from analyzer.model import Text
from dissectors.grade import Grade

_SCANNER = Text("Sharp JW-50DN manual, chapter 10 (error codes and device status).")
_FRAMES = Text(
    "The frame layouts on which the DeviceNet manuals of Rockwell, ICP DAS and IXXAT agree."
)

RULES = (
    Rule(
        "dnet.timeout",
        ERROR,
        Text("Slave {node} stopped answering"),
        meaning=Text(
            "It answered none of six polls or strobes running, or was silent for four times its "
            "expected packet rate (EPR). The master then ends the connection, and the PLC no "
            "longer gets this slave's inputs. An outage counts once."
        ),
        advice=Text(
            "Check this slave's own power and the network power at its connector, then its drop "
            "cable and tap. Look at its MS and NS lamps: a steady red NS lamp means that it has "
            "left the bus after errors, and needs a power cycle."
        ),
        basis=_SCANNER,
        rests_on_absence=True,
    ),
    Rule(
        "dnet.missed",
        WARNING,
        Text("Slave {node} left polls unanswered"),
        meaning=Text(
            "Fewer than six polls or strobes running went unanswered, so the master carried on "
            "with old inputs. One frame that the capture lost looks the same, so single misses "
            "are doubtful until there are three at this slave."
        ),
        advice=Text(
            "Look for a loose connector or a noise source near this slave. If it is slow to "
            "answer, give the master a longer time between scans."
        ),
        basis=_SCANNER,
        rests_on_absence=True,
    ),
    Rule(
        "dnet.absent",
        ERROR,
        Text("Slave {node} is asked for, but is not on the bus"),
        meaning=Text(
            "The master asked this address three times or more for a connection, and no frame "
            "ever came from it. A master that asks most free addresses is searching, and then "
            "nobody is named."
        ),
        advice=Text(
            "Check the slave's power and cable, and its switches for address and bit rate. If it "
            "was removed on purpose, take it out of the scan list."
        ),
        basis=_SCANNER,
    ),
    Rule(
        "dnet.rejected",
        WARNING,
        Text("The master does not accept slave {node}"),
        meaning=Text(
            "Three times or more, the master read the slave's identity or sizes and started no "
            "I/O. A master does this when the slave differs from its scan list."
        ),
        advice=Text(
            "Compare the slave's type and I/O sizes with the scan list; --plan does that. After a "
            "unit was replaced or its modules changed, set it up like the old one or renew the "
            "scan list."
        ),
        basis=_SCANNER,
    ),
    Rule(
        "dnet.master-silent",
        ERROR,
        Text("The master stopped scanning"),
        meaning=Text(
            "No poll or strobe came for over four times the expected packet rate (EPR), and the "
            "connections were not released. The slaves then time out, and their outputs go to "
            "their fault state. A pause that no node reacted to may be the capture's, and is "
            "doubtful."
        ),
        advice=Text(
            "Check the master's power, its lamps, and its connection to the trunk. Measure the "
            "network power: without it, no node can send."
        ),
        basis=_SCANNER,
        rests_on_absence=True,
    ),
    Rule(
        "dnet.duplicate",
        ERROR,
        Text("Another device has the address of node {node}"),
        meaning=Text(
            "A starting device checked whether the address is free, and one that is online "
            "answered. The newcomer then stays off the bus."
        ),
        advice=Text(
            "Find the device whose NS lamp is steady red, give it a free address, and switch it "
            "off and on. Many spare units come set to 63 or 0."
        ),
        basis=_FRAMES,
    ),
    Rule(
        "dnet.restarted",
        NOTE,
        Text("Node {node} restarted"),
        meaning=Text("A node that had been online checked its address, as it does at power-on."),
        advice=Text("If nobody reset it, check its power and the network power."),
        basis=_FRAMES,
    ),
    Rule(
        "dnet.replaced",
        NOTE,
        Text("Node {node} was replaced by another unit"),
        meaning=Text("A device with another vendor or serial number has taken over the address."),
        advice=Text("Make sure that the new unit has the old one's type and settings."),
        basis=_FRAMES,
    ),
    Rule(
        "dnet.size",
        ERROR,
        Text("Node {node} sent I/O data of the wrong size"),
        meaning=Text(
            "The data is not as long as the connection's size. The slave states that size at the "
            "start; a capture that begins later has only the earlier messages to go by."
        ),
        advice=Text(
            "Compare the sizes in the scan list with the slave's settings. If they agree, tell "
            "the sender's maker."
        ),
        basis=_SCANNER,
        judges_device=True,
    ),
    Rule(
        "dnet.fragment",
        ERROR,
        Text("Node {node} sent a message with a fragment missing or out of order"),
        meaning=Text(
            "A long message travels in numbered fragments, and the receiver drops it unless all "
            "come in order. A frame that the capture lost looks the same, so this is doubtful "
            "until it has happened three times at the node."
        ),
        advice=Text(
            "Lower the bus load or the node's I/O size, and look for bus errors. If it goes on, "
            "tell the sender's maker."
        ),
        basis=_SCANNER,
        judges_device=True,
        rests_on_absence=True,
    ),
    Rule(
        "dnet.malformed",
        ERROR,
        Text("Node {node} sent a malformed frame"),
        meaning=Text(
            "The frame is too short for its kind. CAN's checksum covers the length, so noise "
            "does not do this."
        ),
        advice=Text("Send the frame to the node's maker."),
        basis=_FRAMES,
        judges_device=True,
    ),
    Rule(
        "dnet.idle",
        WARNING,
        Text("Node {node} sends idle messages instead of data"),
        meaning=Text(
            "Its I/O messages are empty, though the connection carries data. We take that to "
            "mean idle: a master sends them while its PLC is stopped or in program mode. It "
            "counts once each time that it begins."
        ),
        advice=Text(
            "For a master, set the PLC to run, and check the scanner's own run bit. For a slave, "
            "look at the state of its controller."
        ),
        basis=Text(
            "Sharp JW-50DN manual, 6-2 (9), says that idle data is sent, but not what it looks "
            "like."
        ),
        grade=Grade.UNCONFIRMED,
    ),
    Rule(
        "dnet.refused",
        WARNING,
        Text("Node {node} refused a request"),
        meaning=Text(
            "It answered an explicit request with an error. The node works; the request may be "
            "wrong, or may not suit the node's state."
        ),
        advice=Text(
            "Compare the request's class, instance and attribute with the node's manual. "
            "'flnet messages' lists each request with its answer."
        ),
        basis=_FRAMES,
    ),
    Rule(
        "dnet.no-response",
        WARNING,
        Text("Node {node} did not answer a request"),
        meaning=Text(
            "No response to an explicit request came within the time limit, 3 s unless "
            "--response-timeout is given. An unanswered UCMM open or allocate is not counted."
        ),
        advice=Text(
            "Check that the client has a connection to the node. If the service is slow by "
            "design, raise --response-timeout."
        ),
        basis=Text("The limit is our own default."),
        rests_on_absence=True,
    ),
    Rule(
        "dnet.fault",
        ERROR,
        Text("Node {node} reports a fault of its own"),
        meaning=Text(
            "It sent a shutdown message, or its heartbeat or identity status has a fault flag set."
        ),
        advice=Text("Read the node's lamps and error log, and look the code up in its manual."),
        basis=_FRAMES,
    ),
    Rule(
        "dnet.bus-errors",
        WARNING,
        Text("The bus has transmission errors"),
        meaning=Text(
            "The capturing adapter reported error frames. CAN sends a damaged frame again, but a "
            "node with many errors leaves the bus. A log cannot show voltage, termination, or "
            "who caused an error."
        ),
        advice=Text(
            "With the power off, measure about 60 ohms between CAN H and CAN L. Check the "
            "connectors, the shield's grounding, the cable lengths, and that every node and the "
            "adapter have the same bit rate."
        ),
        basis=Text("The error classes of Linux's SocketCAN."),
    ),
    Rule(
        "dnet.load",
        WARNING,
        Text("The bus is nearly full"),
        meaning=Text(
            "For a second or more, frames took over 80 % of the bus's time, so those of low "
            "priority must wait. It is judged only where the bit rate is known: give --bitrate."
        ),
        advice=Text(
            "Lengthen the time between scans, use change-of-state connections, or raise the bit "
            "rate if the cable is short enough."
        ),
        basis=Text("The limit is our own tolerance, and the stuff bits are an estimate."),
    ),
    Rule(
        "dnet.drift",
        WARNING,
        Text("The scan has become slower"),
        meaning=Text(
            "With the same slaves, scans have become half as long again (our tolerance), at once "
            "or by degrees. They stayed so for 10 s, or for 1 s and up to the end of the capture. "
            "Waits for missing answers do not count. Every signal now arrives later."
        ),
        advice=Text(
            "If a slave is named, look at its load and its settings. Otherwise look at the PLC's "
            "scan time, and for other traffic on the bus."
        ),
        basis=Text("Our own tolerance; Sharp JW-50DN manual, chapter 9 (communication timing)."),
    ),
)
