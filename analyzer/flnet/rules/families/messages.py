"""Messages, their sequence numbers and their answers."""

from analyzer.findings.rule import ERROR, NOTE, WARNING, Rule
from analyzer.flnet.rules.sources import HEADER_TABLE, SEQUENCE_NUMBERS, TOKEN_CONTROL
from analyzer.model import Text
from dissectors.grade import Grade

RULES = (
    Rule(
        "message.burst",
        ERROR,
        Text("Node {node} sent several messages in one turn"),
        meaning=Text("A node may send one message each time it holds the token."),
        advice=Text("Send the capture and these frame numbers to the device's maker."),
        basis=TOKEN_CONTROL,
        judges_device=True,
        rests_on_absence=True,
    ),
    Rule(
        "message.order",
        ERROR,
        Text("Node {node} sent a message after its cyclic data"),
        meaning=Text(
            "In a turn, the message comes first, then the cyclic data, then the token. A capture "
            "can change the order of close frames, so this is reported only where IP ids or times "
            "prove it."
        ),
        advice=Text("Send the capture and these frame numbers to the device's maker."),
        basis=TOKEN_CONTROL,
        judges_device=True,
    ),
    Rule(
        "message.retransmit",
        WARNING,
        Text("Node {node} had to send a message again"),
        meaning=Text(
            "The message has the same sequence number (SEQ) and content as the sender's last one "
            "to that peer. A node does that when it gets no ACK, so the cause is often at the "
            "receiver or on the way there."
        ),
        advice=Text("Check the receiver's load, cable and switch port."),
        basis=SEQUENCE_NUMBERS,
    ),
    Rule(
        "message.retries",
        WARNING,
        Text("Node {node} sent a message again too often"),
        meaning=Text(
            "A message is sent again three times at most. This one was repeated more often."
        ),
        advice=Text(
            "Check why the receiver sends no ACK, and the sender's resend setting if it has one."
        ),
        basis=Text("Hitachi LQE000 manual (three resends at most)."),
        judges_device=True,
    ),
    Rule(
        "message.seq-gap",
        WARNING,
        Text("Node {node}'s message numbers jump"),
        meaning=Text(
            "The sequence number (SEQ) jumped forward, and neither a counter for each peer nor a "
            "single counter explains it. The capture point may not see the messages to every peer."
        ),
        advice=Text(
            "Capture at a hub, or at a mirror of this node's port. If the jumps remain, look for "
            "send errors in its log."
        ),
        basis=SEQUENCE_NUMBERS,
        rests_on_absence=True,
    ),
    Rule(
        "message.seq-order",
        ERROR,
        Text("Node {node}'s message numbers went back or stood still"),
        meaning=Text(
            "The sequence number (SEQ) to one peer went back, with no wrap and no restart, or "
            "stayed the same for another message. The receiver may discard such messages. A "
            "response may repeat its request's SEQ."
        ),
        advice=Text("Send the capture and these frame numbers to the device's maker."),
        basis=SEQUENCE_NUMBERS,
        judges_device=True,
    ),
    Rule(
        "message.payload",
        ERROR,
        Text("Node {node} sent data that does not fit the service"),
        meaning=Text(
            "A request or response has the wrong length for its service, an echo came back "
            "changed, or a profile cannot be read."
        ),
        advice=Text(
            "Look at the data with 'flnet messages -V'. If the node's program builds the message, "
            "correct it there. Otherwise send the capture to the device's maker."
        ),
        basis=Text(
            "The layouts of the services in the Hitachi LQE000 (6.4), M-System R3-GFL1 and Sharp "
            "ZM-80NU manuals."
        ),
        judges_device=True,
    ),
    Rule(
        "message.no-response",
        WARNING,
        Text("Node {node} did not answer a request"),
        meaning=Text(
            "No response came within the time limit. No manual sets one: 3 s is our default, and "
            "--response-timeout changes it."
        ),
        advice=Text(
            "Check that this node is in the ring, runs, and offers the service. If it is only "
            "slow, raise the limit."
        ),
        basis=Text("Our own limit. Hitachi's LQE000 waits 30 s."),
        judges_device=True,
        rests_on_absence=True,
    ),
    Rule(
        "message.failed",
        WARNING,
        Text("Node {node} refused a request"),
        meaning=Text(
            "The response has the result 'error' (M_RLT 1). Its data is the maker's error code."
        ),
        advice=Text(
            "Look up the error code in this node's manual. Check the address and size that the "
            "client asked for."
        ),
        basis=HEADER_TABLE,
    ),
    Rule(
        "message.ack-error",
        WARNING,
        Text("Node {node} could not take a message"),
        meaning=Text(
            "Its ACK has a status other than 'delivered'. The layout of ACKs is unconfirmed, so "
            "this reading may be wrong."
        ),
        advice=Text(
            "For a full buffer, send messages less often, or check that this node's program "
            "fetches them. For the others, check that it has finished starting."
        ),
        basis=Text("ACK status codes in FANUC's FL-net manual."),
        grade=Grade.UNCONFIRMED,
    ),
    Rule(
        "message.unsupported",
        NOTE,
        Text("Node {node} does not offer a service"),
        meaning=Text(
            "The response has the result 'not supported' (M_RLT 2). Devices may leave services out."
        ),
        advice=Text("Check in this node's manual which services it offers."),
        basis=HEADER_TABLE,
    ),
    Rule(
        "message.control",
        NOTE,
        Text("Node {node} sent a stop, start or write"),
        meaning=Text(
            "Such a request changes another device, which may explain what happened next."
        ),
        advice=Text("Check that it was meant."),
        basis=Text("M-System R3-GFL1 manual, B-9 (transaction codes)."),
    ),
)
