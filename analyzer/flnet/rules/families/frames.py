"""Faults that show in a single frame."""

from analyzer.findings.rule import ERROR, WARNING, Rule
from analyzer.flnet.rules.sources import HEADER_TABLE, PORT_NUMBERS
from analyzer.model import Text

RULES = (
    Rule(
        "frame.malformed",
        ERROR,
        Text("Node {node} sent a broken frame"),
        meaning=Text(
            "A datagram starts with FACN but is shorter than the 64-byte header, or its BSIZE is "
            "larger than the datagram."
        ),
        advice=Text(
            "Cable noise is unlikely, since Ethernet's own checksum discards damaged frames. "
            "Restart the unit; if it happens again, send the capture to its maker."
        ),
        basis=HEADER_TABLE,
        judges_device=True,
    ),
    Rule(
        "frame.port",
        ERROR,
        Text("Node {node} sent a frame to the wrong UDP port"),
        meaning=Text(
            "Tokens and cyclic data go to port 55000, messages to 55001, and joining frames to "
            "55002. Receivers may ignore a frame on another port."
        ),
        advice=Text(
            "If the node is software or a gateway, check its port settings. Otherwise send the "
            "capture to its maker."
        ),
        basis=PORT_NUMBERS,
        judges_device=True,
    ),
    Rule(
        "frame.source-port",
        WARNING,
        Text("Node {node} sends from the wrong UDP port"),
        meaning=Text(
            "Every frame is sent from UDP port 55003. A strict receiver or a firewall may "
            "discard frames from another."
        ),
        advice=Text(
            "If the node is software, have it bind its sending socket to port 55003. Check also "
            "for a router that translates ports between the node and the capture point."
        ),
        basis=PORT_NUMBERS,
        judges_device=True,
    ),
    Rule(
        "frame.range",
        ERROR,
        Text("Node {node} uses a value that is out of range"),
        meaning=Text(
            "The source node or a token's destination is 0 or 255, the token watchdog (TW) is 0, "
            "the minimum frame interval (MFT) is over 50, P_TYPE is not 0x80, or a message holds "
            "more than 1024 bytes."
        ),
        advice=Text(
            "Correct the setting that the finding names in the node's FL-net parameters. If it is "
            "not a setting, send the capture to the device's maker."
        ),
        basis=HEADER_TABLE,
        judges_device=True,
    ),
    Rule(
        "frame.tcd",
        WARNING,
        Text("Node {node} used a reserved transaction code"),
        meaning=Text(
            "The code is neither a transparent message (0-59999) nor a service that the manuals "
            "list. It may belong to a newer version than we know."
        ),
        advice=Text(
            "Check the code that the node's program sends, and which FL-net version the unit "
            "speaks."
        ),
        basis=Text("M-System R3-GFL1 manual, B-9 (transaction codes)."),
        judges_device=True,
    ),
)
