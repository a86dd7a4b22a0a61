"""Whether a device's answers agree with what it does. Only `flnet check` applies these rules."""

from analyzer.findings.rule import ERROR, Rule
from analyzer.model import Text

RULES = (
    Rule(
        "consistency.parameters",
        ERROR,
        Text("Node {node} reports other parameters than it uses"),
        meaning=Text(
            "Its answer to a parameter read names other areas, another token watchdog (TW) or "
            "another minimum frame interval (MFT) than its own headers. Answers within 10 s of a "
            "change are not judged. Only 'flnet check' looks for this."
        ),
        advice=Text(
            "Restart the unit, in case it holds new settings that are not yet in use, and read "
            "again. If they still differ, send the capture to its maker."
        ),
        basis=Text("M-System R3-GFL1 manual, Network Parameter Read."),
        judges_device=True,
    ),
    Rule(
        "consistency.write",
        ERROR,
        Text("Node {node} accepted a parameter write but did not apply it"),
        meaning=Text(
            "The node answered a parameter write normally. Over 10 s later (our tolerance) it "
            "still ran with other areas, or reported another name. Only 'flnet check' looks for "
            "this."
        ),
        advice=Text(
            "Check that the node's own program does not set its parameters back. A device that "
            "cannot apply a write should answer 'error' or 'not supported'."
        ),
        basis=Text(
            "Sharp JW-50FL manual, 7-2 [9] (write network parameters); Hitachi LQE000 manual, "
            "figure 6-31."
        ),
        judges_device=True,
        rests_on_absence=True,
    ),
    Rule(
        "consistency.profile",
        ERROR,
        Text("Node {node}'s profile has a missing or wrong item"),
        meaning=Text(
            "The common part of a profile holds COMVER, ID, REV, REVDATE, DVCATEGORY, VENDOR and "
            "DVMODEL. COMVER and REV are integers, ID is SYSPARA, REVDATE is a year, a month and "
            "a day, and the rest are strings. The other spellings that manuals print are "
            "accepted. Only 'flnet check' looks for this."
        ),
        advice=Text("Look at the profile with 'flnet messages -V', and tell the device's maker."),
        basis=Text(
            "Hitachi LQE000 manual, figure 6-33 (they are mandatory) and 9.9.2 (items and types)."
        ),
        judges_device=True,
    ),
)
