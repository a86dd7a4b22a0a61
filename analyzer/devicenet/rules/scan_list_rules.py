"""Differences between a bus and its scan list. They apply only with `--plan`."""

from analyzer.findings.rule import ERROR, WARNING, Rule
from analyzer.model import Text

_THE_LIST = Text("The file given to --plan. Either it or the device's setting may be wrong.")

RULES = (
    Rule(
        "scanlist.missing",
        ERROR,
        Text("Node {node} is in the scan list but missing from the scan"),
        meaning=Text(
            "The scan list gives the node I/O, and it exchanges none at the end of the capture."
        ),
        advice=Text(
            "Check its power, its drop cable, its address and its bit rate, and that the master's "
            "own scan list has it."
        ),
        basis=_THE_LIST,
    ),
    Rule(
        "scanlist.unexpected",
        WARNING,
        Text("Node {node} is not in the scan list"),
        meaning=Text("A node that the scan list lacks, and that is no master, sent frames."),
        advice=Text(
            "If a listed slave is missing, this may be it, with a wrong address. Otherwise add it "
            "to the list, or take it off the bus."
        ),
        basis=_THE_LIST,
    ),
    Rule(
        "scanlist.mismatch",
        ERROR,
        Text("Node {node} differs from the scan list"),
        meaning=Text(
            "The node's input size, output size, vendor or product code is not that of the scan "
            "list, or the master has another address."
        ),
        advice=Text(
            "Check that it is the right model, with the right expansion units and I/O settings. "
            "If the change was meant, make the scan list anew, and check the PLC's addresses of "
            "the slaves after it."
        ),
        basis=_THE_LIST,
    ),
    Rule(
        "scanlist.limit",
        ERROR,
        Text("The scan list gives node {node} I/O that does not fit a JW-50DN"),
        meaning=Text(
            "A JW-50DN takes 127 bytes each way for a slave, and has an I/O table of 512 bytes. "
            "The node has more, lies past the table's end, or shares bytes with another node."
        ),
        advice=Text(
            "Shrink the slave's I/O, or move slaves to a second master. If the list is a dump, "
            "check that it was copied right."
        ),
        basis=Text("Sharp JW-50DN manual, 7-1, 7-2 and chapter 10."),
    ),
)
