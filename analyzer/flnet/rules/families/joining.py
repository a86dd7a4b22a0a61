"""Joining and leaving, and the state of each node."""

from analyzer.findings.rule import ERROR, NOTE, WARNING, Rule
from analyzer.flnet.rules.sources import HEADER_TABLE, JOINING
from analyzer.model import Text

RULES = (
    Rule(
        "join.overlap",
        ERROR,
        Text("Node {node} joined on areas that were taken"),
        meaning=Text(
            "A newcomer listens to the ring first. If a member already has some of its words, it "
            "must join without areas and report the overlap. This node still sent them in its "
            "third turn, so two nodes write the same words."
        ),
        advice=Text(
            "Correct the areas of one of the two nodes. Tell this node's maker that it does not "
            "check for an overlap."
        ),
        basis=JOINING,
        judges_device=True,
    ),
    Rule(
        "join.first-token",
        ERROR,
        Text("Node {node} took the first turn out of order"),
        meaning=Text(
            "After a cold start, the first turn belongs to the lowest node that asked to join. A "
            "node with overlapping areas may stand back."
        ),
        advice=Text(
            "Check whether this node receives the lower one. If it does, send the capture to its "
            "maker."
        ),
        basis=JOINING,
        judges_device=True,
        rests_on_absence=True,
    ),
    Rule(
        "join.timing",
        WARNING,
        Text("Node {node} asked to join at the wrong time"),
        meaning=Text(
            "In a cold start, each node sends its participation request its node number x 4 ms "
            "after the trigger. This one was more than 50 ms off (our tolerance)."
        ),
        advice=Text(
            "It matters only if the node then fails to join. In that case send the capture to its "
            "maker."
        ),
        basis=JOINING,
        judges_device=True,
    ),
    Rule(
        "join.ignored",
        WARNING,
        Text("Node {node} asks to join but gets no token"),
        meaning=Text(
            "The node sent three participation requests to a running ring, and the token still "
            "passes over it."
        ),
        advice=Text(
            "Check that it uses the ring's FL-net version and token mode, and that the node just "
            "below its number receives it."
        ),
        basis=JOINING,
        rests_on_absence=True,
    ),
    Rule(
        "join.address",
        WARNING,
        Text("Node {node} has an IP address that does not fit"),
        meaning=Text(
            "The last part of the node's IP address is not its node number, or it asks to join "
            "from another subnet than the ring on the same wire."
        ),
        advice=Text(
            "Set the IP address to the ring's subnet with the node number as its last part, "
            "usually 192.168.250.N with mask 255.255.255.0."
        ),
        basis=Text("M-System R3-GFL1 manual, B-4 (IP address)."),
    ),
    Rule(
        "node.joined",
        NOTE,
        Text("Node {node} joined the ring"),
        meaning=Text("The node entered a ring that was already running."),
        advice=Text("No action is needed if it was switched on or reconnected on purpose."),
        basis=JOINING,
    ),
    Rule(
        "node.restarted",
        NOTE,
        Text("Node {node} restarted"),
        meaning=Text(
            "The node has a new sequence version (V_SEQ), which a unit chooses when it starts."
        ),
        advice=Text(
            "If nobody restarted or replaced it, check its power supply and its error log."
        ),
        basis=HEADER_TABLE,
    ),
    Rule(
        "node.reconfigured",
        NOTE,
        Text("Node {node} changed its settings"),
        meaning=Text(
            "The node's areas, token watchdog (TW) or minimum frame interval (MFT) changed."
        ),
        advice=Text("Check that the change was meant."),
        basis=HEADER_TABLE,
    ),
    Rule(
        "node.left",
        WARNING,
        Text("Node {node} was dropped from the ring"),
        meaning=Text(
            "The node sent no token for three rotations running. The others now pass over it and "
            "no longer get its data."
        ),
        advice=Text(
            "Check its power, its cable and its LEDs. If its parameters were just written, leaving "
            "and joining again is normal."
        ),
        basis=JOINING,
        rests_on_absence=True,
    ),
    Rule(
        "node.unheard",
        NOTE,
        Text("Node {node} sent frames that nobody heard"),
        meaning=Text(
            "The node timed out, but its IP ids show that it sent frames meanwhile. Neither the "
            "capture nor the next node received them, so they were probably lost on its own link."
        ),
        advice=Text(
            "Check this node's cable, connectors and switch port, and look for noise sources "
            "near the cable."
        ),
        basis=Text("Our own reasoning from the sender's IP ids and the ring's timing."),
    ),
    Rule(
        "node.duplicate",
        ERROR,
        Text("Two devices use node number {node}"),
        meaning=Text(
            "Two MAC addresses use this number at the same time, in FL-net frames or in ARP. A "
            "unit that replaces another is no duplicate."
        ),
        advice=Text(
            "Find the second device by its MAC address, and give it a free node number and IP "
            "address. It may be a laptop."
        ),
        basis=JOINING,
    ),
    Rule(
        "node.stop",
        WARNING,
        Text("The controller at node {node} reported STOP"),
        meaning=Text(
            "The node's upper-layer status (ULS) says STOP. Its FL-net link works, but its program "
            "does not run."
        ),
        advice=Text(
            "Check the controller's RUN switch and mode, and whether another node sent it a stop "
            "command."
        ),
        basis=HEADER_TABLE,
    ),
    Rule(
        "node.warning",
        WARNING,
        Text("The controller at node {node} reported a warning"),
        meaning=Text(
            "The node's upper-layer status (ULS) has the WARNING bit set. Hitachi's manual swaps "
            "the names WARNING and ALARM."
        ),
        advice=Text(
            "Look up the error code in the controller's manual. It comes from the controller, not "
            "from the network."
        ),
        basis=HEADER_TABLE,
    ),
    Rule(
        "node.alarm",
        ERROR,
        Text("The controller at node {node} reported an alarm"),
        meaning=Text(
            "The node's upper-layer status (ULS) has the ALARM bit set. Hitachi's manual swaps the "
            "names WARNING and ALARM."
        ),
        advice=Text(
            "Look up the error code in the controller's manual. It comes from the controller, not "
            "from the network."
        ),
        basis=HEADER_TABLE,
    ),
    Rule(
        "node.invalid",
        WARNING,
        Text("Node {node} marked its data as not valid"),
        meaning=Text(
            "The node's link status (LKS) reports an upper-layer signal error, or its data-valid "
            "flag is clear without an overlap. It still takes its turns, but the others should not "
            "trust its part of common memory. A node that has just joined gets 10 s to set the "
            "flag (our tolerance), and one without areas need not set it."
        ),
        advice=Text(
            "Look at the controller behind this node: its error LEDs and log, and whether the "
            "FL-net module is seated and set up. Check that the other controllers' programs test "
            "this flag before they use its data."
        ),
        basis=Text("Sharp ZM-80NU and Hitachi S10mini LQE000 manuals, on a node's status flags."),
    ),
    Rule(
        "node.errors",
        WARNING,
        Text("Errors are adding up in the log of node {node}"),
        meaning=Text(
            "Documented error counters in the node's communication log rose between two reads, by "
            "more than the findings explain. The node meets trouble that does not show where the "
            "capture was made. A log is seen only when another node reads it."
        ),
        advice=Text(
            "For send, receive and cyclic errors, check this node's cable, connectors and switch "
            "port, the port's speed and duplex, and noise sources near the cable. For resends and "
            "ACK errors, check the nodes that it sends messages to as well."
        ),
        basis=Text("Sharp ZM-80NU and Hitachi S10mini LQE000 manuals, on the communication log."),
    ),
)
