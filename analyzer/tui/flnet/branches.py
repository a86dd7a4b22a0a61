"""The rows that the engine adds to an FL-net frame's field tree."""

from analyzer.jobs.browse.detail import FrameDetail
from analyzer.model import Text
from analyzer.tui.browser import Browser
from analyzer.tui.marks import duration
from analyzer.tui.views.branches import TURN, fact
from analyzer.tui.views.tree import Branch


def turn_branch(browser: Browser, detail: FrameDetail) -> Branch | None:
    if (turn := detail.turn) is None:
        return None
    record, frame = turn.record, detail.position.frame
    title = Text("[Turn of node {node}] rotation {n:,}", node=record.node, n=record.rotation)
    if turn.wait_ns is None or turn.hold_ns is None:
        rows = [fact(browser, Text("No token to this node was seen, so the turn is not timed."))]
    else:
        wait, hold = duration(turn.wait_ns), duration(turn.hold_ns)
        title = Text("{turn}, waited {wait}, held {hold}", turn=title, wait=wait, hold=hold)
        rows = [fact(browser, Text("Got the token"), record.granted_frame)]
    for number, summary in turn.frames:
        if number == frame:
            rows.append(fact(browser, Text("Sent {what} (this frame)", what=summary)))
        else:
            rows.append(fact(browser, Text("Sent {what}", what=summary), number))
    if not record.data_is_whole:
        rows.append(fact(browser, Text("The capture does not hold this turn's data whole.")))
    if turn.previous:
        apart = duration(turn.passed_ns - turn.previous.time_ns)
        text = Text("Its previous turn ended {time} earlier", time=apart)
        rows.append(fact(browser, text, turn.previous.frame))
    if turn.following:
        apart = duration(turn.following.time_ns - turn.passed_ns)
        text = Text("Its next turn ended {time} later", time=apart)
        rows.append(fact(browser, text, turn.following.frame))
    return Branch(TURN, [(browser.say(title), "accent")], tuple(rows))
