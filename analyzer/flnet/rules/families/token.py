"""The token, and the ring as a whole."""

from analyzer.findings.rule import ERROR, NOTE, WARNING, Rule
from analyzer.flnet.rules.sources import JOINING, TOKEN_CONTROL
from analyzer.model import Text

RULES = (
    Rule(
        "token.timeout",
        ERROR,
        Text("Node {node} fell silent at its turn"),
        meaning=Text(
            "The node was given the token and did not pass it on within its token watchdog (TW), "
            "so the next node took over. The whole ring waits that long each time. Either the node "
            "was silent, or the token never reached it."
        ),
        advice=Text(
            "Check this node's power, its cable and connectors, and its hub or switch port. Look "
            "at its LEDs and error log. If it happens now and then, look for noise sources near "
            "its cable."
        ),
        basis=TOKEN_CONTROL,
        rests_on_absence=True,
    ),
    Rule(
        "token.hold",
        ERROR,
        Text("Node {node} held the token too long"),
        meaning=Text(
            "The node passed the token on, but later than its own token watchdog (TW). A jump of "
            "the capture's clock can look the same, so one pause that no node reacted to is "
            "doubtful until it has happened three times at this node and at no other."
        ),
        advice=Text(
            "Raise this node's TW above its longest hold time, or lighten its load: smaller areas, "
            "fewer messages."
        ),
        basis=TOKEN_CONTROL,
        judges_device=True,
        rests_on_absence=True,
    ),
    Rule(
        "token.margin",
        WARNING,
        Text("Node {node} came close to its token watchdog"),
        meaning=Text(
            "Three or more of the node's holds used over 80 % (our tolerance) of its token "
            "watchdog (TW), and none overran it. A little more load would cost it the token, and "
            "after three overruns running it leaves the ring."
        ),
        advice=Text(
            "Raise this node's TW until its longest hold is under 80 % of it, or lighten its load: "
            "smaller areas, fewer messages. If its holds used to be shorter, find out what changed."
        ),
        basis=TOKEN_CONTROL,
    ),
    Rule(
        "token.kept-member",
        ERROR,
        Text("Node {node} keeps passing the token to a silent node"),
        meaning=Text(
            "A member that sends no token for three rotations is dropped. This node still passed "
            "the token to one that had been silent for five (our tolerance), so the ring waits "
            "for a watchdog in every rotation."
        ),
        advice=Text(
            "Bring the silent node back, or restart this one, to end the waits. Then send the "
            "capture to this node's maker."
        ),
        basis=JOINING,
        judges_device=True,
        rests_on_absence=True,
    ),
    Rule(
        "token.early-drop",
        WARNING,
        Text("Node {node} dropped a member too soon"),
        meaning=Text(
            "A member is dropped after three missed turns running. This node passed over one that "
            "had missed a single turn, so one lost frame can put a healthy node out of the ring."
        ),
        advice=Text(
            "Check whether this node had received the other's earlier turns: look at its cable "
            "and the receive errors in its log. If those are clean, send the capture to its maker."
        ),
        basis=JOINING,
        judges_device=True,
        rests_on_absence=True,
    ),
    Rule(
        "token.skip",
        ERROR,
        Text("Node {node} skipped a member when it passed the token"),
        meaning=Text(
            "The token goes round the members in rising order. This node passed over one that had "
            "taken its last turn. A node that is skipped may leave the ring."
        ),
        advice=Text(
            "Check whether this node receives the skipped one: its cable and switch port, and the "
            "receive errors in its log. If those are clean, send the capture to its maker."
        ),
        basis=TOKEN_CONTROL,
        judges_device=True,
        rests_on_absence=True,
    ),
    Rule(
        "token.duplicate",
        ERROR,
        Text("Node {node} started a second token"),
        meaning=Text(
            "The node took a turn and passed a token while another node held the real one."
        ),
        advice=Text(
            "The node may not hear the ring: check its receive wiring and switch port. Check also "
            "whether two separate rings were just connected, and that no switch loop repeats "
            "frames."
        ),
        basis=TOKEN_CONTROL,
        judges_device=True,
    ),
    Rule(
        "token.out-of-turn",
        ERROR,
        Text("Node {node} sent without the token"),
        meaning=Text(
            "Only the holder of the token may send data or messages. This node sent while another "
            "held it."
        ),
        advice=Text(
            "If the node is a PC or a gateway, look for a program that sends FL-net frames by "
            "itself. Otherwise send the capture to the device's maker."
        ),
        basis=TOKEN_CONTROL,
        judges_device=True,
    ),
    Rule(
        "token.interval",
        WARNING,
        Text("Node {node} sends sooner than the ring's frame interval"),
        meaning=Text(
            "After receiving the token, and between its own frames, a node must wait for the "
            "largest minimum frame interval (MFT) of all members. Over 20 turns, the mean of one "
            "of these waits was under 80 % of that (our tolerance)."
        ),
        advice=Text(
            "Slower nodes may lose its frames. Set its own MFT to the ring's value, and tell its "
            "maker."
        ),
        basis=Text(
            "Sharp JW-50FL manual, 15-4 [1] (after the token); Sharp ZM-80NU manual, on setting "
            "the minimum frame interval (between frames)."
        ),
        judges_device=True,
    ),
    Rule(
        "ring.mode-mix",
        ERROR,
        Text("Node {node} uses the other token mode"),
        meaning=Text(
            "Version 1 attaches the token to the last block of data, and version 2 sends it "
            "separately. The two cannot share a network. The finding names the nodes in the "
            "minority."
        ),
        advice=Text(
            "Set all nodes to the same FL-net version and token mode, or replace the unit that "
            "cannot be set."
        ),
        basis=Text("M-System R3-GFL1 and Sharp ZM-80NU manuals, on mixing versions 1 and 2."),
    ),
    Rule(
        "ring.silence",
        WARNING,
        Text("The whole ring went silent"),
        meaning=Text(
            "No node took a turn for longer than all members' token watchdogs (TW) together, so "
            "even the reissues are missing. A pause in the capture or a step in its clock looks "
            "the same, and no node is blamed."
        ),
        advice=Text(
            "If the line stopped then, check what all nodes share: the hub or switch, its power, "
            "and the trunk cable. If it did not, suspect the laptop: its cable, sleep mode or "
            "clock."
        ),
        basis=TOKEN_CONTROL,
        rests_on_absence=True,
    ),
    Rule(
        "ring.restart",
        WARNING,
        Text("A node called for a cold start of the ring"),
        meaning=Text(
            "A node sent a trigger frame after the ring had been running. Nodes do that after "
            "hearing no token for 3 s."
        ),
        advice=Text(
            "If all nodes went quiet before it, check the hub or switch and its power. If the ring "
            "ran on, the sender does not hear it: check that node's cable."
        ),
        basis=JOINING,
    ),
    Rule(
        "ring.slow",
        NOTE,
        Text("A rotation took longer than the ring allows itself"),
        meaning=Text(
            "A rotation was longer than the allowed refresh cycle (RCT) that the nodes advertise. "
            "Nodes hold messages back until rotations are short again."
        ),
        advice=Text(
            "No action is needed if the control can stand the delay. Otherwise look at hold times "
            "in the node table, and at how many messages are sent."
        ),
        basis=Text("Sharp JW-50FL manual, 7-2 (refresh cycle)."),
    ),
    Rule(
        "ring.drift",
        WARNING,
        Text("The ring has become slower"),
        meaning=Text(
            "With the same members, rotations have become half as long again (our tolerance), at "
            "once or by degrees. They stayed so for 10 s, or for 1 s and up to the end of the "
            "capture. Timeouts and more messages do not count. Every signal now arrives later, and "
            "the ring raises no alarm of its own, since its limit (RCT) follows the rotation."
        ),
        advice=Text(
            "Look at the node that is named: its controller's load and scan time, changes to its "
            "program, areas or MFT, and other traffic that it must handle. If many nodes slowed "
            "together, look at the switches and for broadcasts from other devices."
        ),
        basis=Text("Our own tolerance; Sharp JW-50FL manual, 7-2 (refresh cycle)."),
    ),
)
