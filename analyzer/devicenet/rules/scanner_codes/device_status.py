"""The numbers for a slave's state that Sharp's and Rockwell's scanners have in common."""

from analyzer.model import Text

STATUS_CODES = {
    72: (Text("The slave has stopped communicating."), ("dnet.timeout",)),
    73: (
        Text("The slave's identity differs from its entry in the scan list."),
        ("dnet.rejected", "scanlist.mismatch"),
    ),
    77: (
        Text("The slave's I/O size differs from its entry in the scan list."),
        ("dnet.size", "dnet.rejected", "scanlist.mismatch"),
    ),
    78: (
        Text("The slave is in the scan list, but does not answer."),
        ("dnet.absent", "dnet.timeout", "scanlist.missing"),
    ),
}

_SILENT = Text("Check that slave's power, its connector, and its node and bit rate switches.")
_DIFFERS = Text(
    "Fit the right model with the right settings. If the change was meant, make the scan list "
    "again."
)
STATUS_ADVICE = {72: _SILENT, 73: _DIFFERS, 77: _DIFFERS, 78: _SILENT}

CHECK_WIRING = Text(
    "Check that all nodes have one bit rate, that no cable is loose, broken or too long, that "
    "only the two ends of the trunk are terminated, and that no source of noise is near."
)
CHECK_POWER = Text("Check the network's 24 V supply, and its wiring up to the scanner.")
