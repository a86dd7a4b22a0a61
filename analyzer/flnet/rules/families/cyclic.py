"""Cyclic data and common memory."""

from analyzer.findings.rule import ERROR, NOTE, Rule
from analyzer.flnet.rules.sources import CYCLIC_TRANSFER, HEADER_TABLE, JOINING
from analyzer.model import Text
from dissectors.grade import Grade

RULES = (
    Rule(
        "cyclic.count",
        ERROR,
        Text("Node {node} miscounts its data blocks"),
        meaning=Text(
            "The number of blocks (TBN) changed within a turn, or a block's number (CBN) is above "
            "it. Receivers keep the old data."
        ),
        advice=Text("Send the capture and these frame numbers to the device's maker."),
        basis=HEADER_TABLE,
        judges_device=True,
    ),
    Rule(
        "cyclic.order",
        ERROR,
        Text("Node {node} sent its data blocks out of order"),
        meaning=Text("The blocks of a turn were out of order, or one was repeated."),
        advice=Text(
            "Check for a switch loop or a wireless link that repeats or reorders frames. If there "
            "is none, send the capture to the device's maker."
        ),
        basis=CYCLIC_TRANSFER,
        judges_device=True,
        rests_on_absence=True,
    ),
    Rule(
        "cyclic.incomplete",
        ERROR,
        Text("Node {node} left out a block of its data"),
        meaning=Text(
            "A block of the turn is missing. Receivers apply a node's blocks only when they have "
            "them all, so they keep the old data. Where the sender's IP ids cannot show whether "
            "the capture lost the block, the finding is doubtful until it has happened three times "
            "at this node and at no other."
        ),
        advice=Text(
            "Check the node's cable and switch port, and the cyclic error counters of the other "
            "nodes. If those counters do not rise, the capture lost the block."
        ),
        basis=CYCLIC_TRANSFER,
        judges_device=True,
        rests_on_absence=True,
    ),
    Rule(
        "cyclic.size",
        ERROR,
        Text("Node {node} sent the wrong amount of data"),
        meaning=Text(
            "A turn held less data than the areas that the node declares, or one block held more "
            "than 1024 bytes of it."
        ),
        advice=Text(
            "Compare the node's area sizes with its parameters, and restart it. If it happens "
            "again, send the capture to its maker."
        ),
        basis=CYCLIC_TRANSFER,
        judges_device=True,
    ),
    Rule(
        "cyclic.numbering",
        NOTE,
        Text("Node {node} counts its data blocks from 0"),
        meaning=Text(
            "The one published frame counts blocks from 1, but we cannot confirm that every device "
            "does. The data is whole, and is applied."
        ),
        advice=Text("No action is needed if the other nodes receive its data."),
        basis=Text("The published frame and an implementer's notes."),
        grade=Grade.UNCONFIRMED,
    ),
    Rule(
        "cyclic.surplus",
        NOTE,
        Text("Node {node} sent bytes that we cannot place"),
        meaning=Text(
            "A turn held more than the node's areas, and the rest is not an ACK list as we know "
            "it. Our knowledge may be wrong rather than the device. Unless BSIZE shows where the "
            "data ends, we keep the old memory values."
        ),
        advice=Text("No action is needed if the other nodes receive its data."),
        basis=Text("An unconfirmed layout of ACKs in cyclic frames."),
        grade=Grade.UNCONFIRMED,
    ),
    Rule(
        "memory.range",
        ERROR,
        Text("Node {node} has an area past the end of common memory"),
        meaning=Text(
            "Area 1 has 512 words and area 2 has 8192. This node's part runs past the end."
        ),
        advice=Text(
            "Correct the first address or the size in the node's parameters. Check whether the "
            "tool wants hex or decimal, and words or bytes."
        ),
        basis=CYCLIC_TRANSFER,
        judges_device=True,
    ),
    Rule(
        "memory.overlap",
        ERROR,
        Text("Node {node}'s memory area overlaps another's"),
        meaning=Text(
            "Two members send the same words of common memory, or a node reports that it found its "
            "areas taken. The finding names the node that reports it, or the one seen later; "
            "either node's setting may be the wrong one."
        ),
        advice=Text(
            "Compare the areas of both nodes with the allocation sheet, correct the wrong one, and "
            "restart that node."
        ),
        basis=JOINING,
    ),
)
