"""Differences between a ring and its allocation sheet. They apply only with `--plan`."""

from analyzer.findings.rule import ERROR, NOTE, WARNING, Rule
from analyzer.flnet.rules.sources import CYCLIC_TRANSFER
from analyzer.model import Text

_THE_PLAN = Text("The file given to --plan. Either it or the device's setting may be wrong.")
_CORRECT_ONE = Text("Correct the node's setting, or the plan if the change was meant.")

RULES = (
    Rule(
        "plan.overlap",
        ERROR,
        Text("The plan gives node {node} words that another node has too"),
        meaning=Text("Two rows of the plan share words of common memory."),
        advice=Text("Move or shrink one of the two areas before you set up the devices."),
        basis=CYCLIC_TRANSFER,
    ),
    Rule(
        "plan.range",
        ERROR,
        Text("The plan gives node {node} an area past the end of common memory"),
        meaning=Text("Area 1 has 512 words and area 2 has 8192. The planned part runs past that."),
        advice=Text("Correct the row. Addresses and sizes count words, not bits or bytes."),
        basis=CYCLIC_TRANSFER,
    ),
    Rule(
        "plan.watchdog",
        ERROR,
        Text("The plan gives node {node} a token watchdog that is too short"),
        meaning=Text(
            "By Sharp's and Hitachi's figures, a turn with the planned areas and frame interval "
            "takes longer than the planned TW. The node would lose the token, and leave the ring. "
            "This is judged only without a capture, which shows the real holds."
        ),
        advice=Text("Raise its TW to the least safe value that is listed, or shrink its areas."),
        basis=Text("Sharp JW-50FL manual, 8-4; Hitachi S10mini LQE000 manual, 6.4.7."),
    ),
    Rule(
        "plan.missing",
        ERROR,
        Text("Node {node} is in the plan but not in the ring"),
        meaning=Text("The plan lists the node, and it takes no turns at the end of the capture."),
        advice=Text("Check its power, its cable, its node number and its IP address."),
        basis=_THE_PLAN,
    ),
    Rule(
        "plan.unexpected",
        WARNING,
        Text("Node {node} is not in the plan"),
        meaning=Text("A node that the plan does not list sent FL-net frames."),
        advice=Text(
            "Find the device by its MAC address. If a planned node is missing, this may be it, "
            "with a wrong node number."
        ),
        basis=_THE_PLAN,
    ),
    Rule(
        "plan.areas",
        ERROR,
        Text("Node {node} has other areas than the plan"),
        meaning=Text(
            "The node's headers declare another part of common memory than the plan, so other "
            "nodes may read the wrong words."
        ),
        advice=Text(
            "Correct the node's setting, or the plan if the change was meant. Check whether its "
            "tool wants hex or decimal, and words or bytes."
        ),
        basis=_THE_PLAN,
    ),
    Rule(
        "plan.tw",
        WARNING,
        Text("Node {node} has another token watchdog than the plan"),
        meaning=Text("The token watchdog (TW) in the node's headers differs from the plan."),
        advice=_CORRECT_ONE,
        basis=_THE_PLAN,
    ),
    Rule(
        "plan.mft",
        WARNING,
        Text("Node {node} has another frame interval than the plan"),
        meaning=Text(
            "The minimum frame interval (MFT) in the node's headers differs from the plan."
        ),
        advice=_CORRECT_ONE,
        basis=_THE_PLAN,
    ),
    Rule(
        "plan.mac",
        WARNING,
        Text("Node {node} is another unit than in the plan"),
        meaning=Text("The node's MAC address differs from the plan."),
        advice=Text(
            "If the unit was replaced, update the plan. Otherwise check whether two units have "
            "each other's node numbers."
        ),
        basis=_THE_PLAN,
    ),
    Rule(
        "plan.vendor",
        WARNING,
        Text("Node {node} names another vendor than the plan"),
        meaning=Text(
            "The vendor that the node sends differs from the plan. It may be another spelling of "
            "the same maker, so the finding is always doubtful."
        ),
        advice=Text("If it is the same maker, spell it in the plan as the device does."),
        basis=_THE_PLAN,
    ),
    Rule(
        "plan.name",
        NOTE,
        Text("Node {node} calls itself by another name than the plan"),
        meaning=Text(
            "The name that the node sends differs from the plan. A device's name has only 10 "
            "bytes and sheets often use longer ones, so this fails nothing."
        ),
        advice=Text("Check that it is the device that the plan means."),
        basis=_THE_PLAN,
    ),
)
